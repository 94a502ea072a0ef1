"""This module finds the tables of a GTFS zip or folder, wherever in it they lie."""

import hashlib
import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from busbridge.errors import InputError
from busbridge.railway.network.model import Note

REQUIRED = ("agency", "stops", "routes", "trips", "stop_times")
TABLES = (*REQUIRED, "calendar", "calendar_dates", "frequencies", "transfers", "shapes")
# RuntimeError is what zipfile raises for a password or an unknown compression method.
_DAMAGE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_MOST_INNER_ZIPS = 100


@dataclass(frozen=True)
class Member:
    """A member is one file of a zip or folder."""

    path: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]]


@dataclass(frozen=True)
class Archive:
    """An archive is the files of one timetable, with the notes and faults met in reading them."""

    path: Path
    tables: Mapping[str, Member]
    name: str
    """The folder or zip within `path` that holds the tables."""
    notes: list[Note] = field(default_factory=list)
    """What reading has found so far."""
    faults: dict[str, InputError] = field(default_factory=dict)
    """The first bad row of each table, to name if too little turns out to be left."""

    def require_tables(self) -> None:
        if missing := [f"{name}.txt" for name in REQUIRED if name not in self.tables]:
            raise InputError(self.path, f"lacks {', '.join(missing)}")
        if not self.tables.keys() & {"calendar", "calendar_dates"}:
            raise InputError(self.path, "has neither calendar.txt nor calendar_dates.txt")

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
def open_archives(path: Path, max_unzipped_mb: int) -> Iterator[list[Archive]]:
    """Each timetable in the zip or folder, or in the zips inside it. There is at least one.

    Damage found while they are being read is an InputError too.
    """

    def limit(members: Iterable[Member]) -> None:
        # zipfile never reads past the size that a member declares, so the sum cannot be cheated.
        if sum(member.size for member in members) > max_unzipped_mb * 1e6:
            raise InputError(path, f"its tables exceed timetable.max_unzipped_mb ({max_unzipped_mb} MB)")

    try:
        with ExitStack() as stack:
            members = _folder_members(path) if path.is_dir() else _zip_members(path, stack)
            archives = _archives(path, members)
            inner = [member for member in members if _is_zip(member.path)]
            if not archives and len(inner) <= _MOST_INNER_ZIPS:
                limit(inner)
                archives = [a for zipped in inner for a in _archives(path, _unpacked(zipped, stack))]
            if not archives:
                names = ", ".join(str(member.path) for member in inner[:10])
                raise InputError(path, "holds no GTFS tables" + (f", nor does {names}" if inner else ""))
            limit(member for archive in archives for member in archive.tables.values())
            yield archives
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


def _zip_members(file: Path | IO[bytes], stack: ExitStack, within: str = "") -> list[Member]:
    try:
        zipped = stack.enter_context(zipfile.ZipFile(file))
    except ValueError as error:
        raise zipfile.BadZipFile(error) from error
    return [
        Member(PurePosixPath(within + i.filename.replace("\\", "/")), i.file_size, partial(zipped.open, i))
        for i in zipped.infolist()
    ]


def _is_zip(path: PurePosixPath) -> bool:
    return path.suffix.lower() == ".zip" and "__MACOSX" not in path.parts and not path.name.startswith("._")


def _unpacked(inner: Member, stack: ExitStack) -> list[Member]:
    """By way of a scratch file, as a zip is read from its end and a packed stream only from its start."""
    scratch = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    with inner.open() as stream:
        shutil.copyfileobj(stream, scratch)
    try:
        return _zip_members(scratch, stack, f"{inner.path}/")
    except zipfile.BadZipFile as error:
        raise zipfile.BadZipFile(f"{inner.path}: {error}") from error


def _archives(path: Path, members: list[Member]) -> list[Archive]:
    """The folders with most of the required tables, and of those the least deep."""
    folders: dict[PurePosixPath, dict[str, Member]] = {}
    # A spreadsheet saves stops.txt as stops.csv; where both are there, the .txt is the timetable's.
    for member in sorted(members, key=lambda member: member.path.suffix.lower() == ".txt"):
        name = member.path.name.lower().removesuffix(".csv").removesuffix(".txt")
        if name in TABLES and member.path.suffix and "__MACOSX" not in member.path.parts:
            folders.setdefault(member.path.parent, {})[name] = member
    rank = {folder: (len(folders[folder].keys() & set(REQUIRED)), -len(folder.parts)) for folder in folders}
    best = sorted(folder for folder in folders if rank[folder] == max(rank.values()))
    return [Archive(path, folders[folder], str(folder)) for folder in best]
