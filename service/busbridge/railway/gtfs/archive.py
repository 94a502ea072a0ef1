"""The tables of a GTFS zip or folder, wherever in it they lie."""

import hashlib
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from busbridge.errors import InputError

REQUIRED = ("agency", "stops", "routes", "trips", "stop_times")
TABLES = (*REQUIRED, "calendar", "calendar_dates", "frequencies", "transfers")
# RuntimeError is what zipfile raises for a password or an unknown compression method.
_DAMAGE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


@dataclass(frozen=True)
class Member:
    path: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]]


@dataclass(frozen=True)
class Archive:
    path: Path
    tables: Mapping[str, Member]

    def source(self, table: str) -> str:
        return f"{self.path}/{self.tables[table].path}"

    def digest(self) -> str:
        """Changes whenever the content does."""
        whole = hashlib.sha256()
        files = {name: member.open for name, member in self.tables.items()}
        for name, opener in (
            sorted(files.items()) if self.path.is_dir() else [("", partial(_open, self.path))]
        ):
            whole.update(name.encode() + b"\0")
            with opener() as stream:
                while block := stream.read(1 << 20):
                    whole.update(block)
        return whole.hexdigest()


@contextmanager
def open_archive(path: Path, max_unzipped_mb: int) -> Iterator[Archive]:
    """Damage found while the archive is being read is an InputError too."""
    try:
        with ExitStack() as stack:
            members = _folder_members(path) if path.is_dir() else _zip_members(path, stack)
            tables = _tables(path, members)
            # zipfile never reads past the size that a member declares, so the sum cannot be cheated.
            if sum(member.size for member in tables.values()) > max_unzipped_mb * 1e6:
                raise InputError(path, f"its tables exceed timetable.max_unzipped_mb ({max_unzipped_mb} MB)")
            yield Archive(path, tables)
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or f"not a GTFS zip or folder, or damaged ({error})"
        raise InputError(path, cause) from error


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _folder_members(folder: Path) -> list[Member]:
    return [
        Member(PurePosixPath(file.relative_to(folder).as_posix()), file.stat().st_size, partial(_open, file))
        for file in [*folder.glob("*"), *folder.glob("*/*")]
        if file.is_file()
    ]


def _zip_members(path: Path, stack: ExitStack) -> list[Member]:
    try:
        zipped = stack.enter_context(zipfile.ZipFile(path))
    except ValueError as error:
        raise zipfile.BadZipFile(error) from error
    return [
        Member(PurePosixPath(info.filename.replace("\\", "/")), info.file_size, partial(zipped.open, info))
        for info in zipped.infolist()
    ]


def _tables(path: Path, members: list[Member]) -> dict[str, Member]:
    folders: dict[PurePosixPath, dict[str, Member]] = {}
    # A spreadsheet saves stops.txt as stops.csv; where both are there, the .txt is the timetable's.
    for member in sorted(members, key=lambda member: member.path.suffix.lower() == ".txt"):
        name = member.path.name.lower().removesuffix(".csv").removesuffix(".txt")
        if name in TABLES and member.path.suffix and "__MACOSX" not in member.path.parts:
            folders.setdefault(member.path.parent, {})[name] = member
    if not folders:
        inner = next((member.path for member in members if member.path.suffix.lower() == ".zip"), None)
        raise InputError(
            path, "holds no GTFS tables" + (f"; try {inner}, which is inside it" if inner else "")
        )
    rank = {folder: (len(folders[folder].keys() & set(REQUIRED)), -len(folder.parts)) for folder in folders}
    best = sorted(folder for folder in folders if rank[folder] == max(rank.values()))
    if len(best) > 1:
        raise InputError(path, f"holds several timetables ({', '.join(map(str, best))}); give one of them")
    tables = folders[best[0]]
    if missing := [f"{name}.txt" for name in REQUIRED if name not in tables]:
        raise InputError(path, f"lacks {', '.join(missing)}")
    if not tables.keys() & {"calendar", "calendar_dates"}:
        raise InputError(path, "has neither calendar.txt nor calendar_dates.txt")
    return tables
