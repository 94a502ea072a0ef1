"""Compiled kernels are kept in folders, each named for a kernel's key and never changed once it is there.

A folder holds numba's cache files and their checksum. It is looked for in the package, where a build puts it,
and in the user's cache, which all of that user's checkouts and installations share.
"""

import hashlib
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import platformdirs

PACKAGED = Path(__file__).with_name("compiled")
_CHECKSUM = "sha256"
_POLL_S = 0.1


def user_cache() -> Path:
    return platformdirs.user_cache_path("busbridge") / "kernels"


def find(key: str) -> Path | None:
    """The kernel's folder. A damaged one is passed over, as LLVM would abort on it."""
    return next((place / key for place in (PACKAGED, user_cache()) if _intact(place / key)), None)


@contextmanager
def drafting(key: str, stopped: Callable[[], bool]) -> Iterator[Path | None]:
    """Waits until no other process is compiling the kernel, and gives a folder for numba to write.

    What is written there is then kept wherever it may be. The folder is None if nowhere can be written.
    """
    for place in (user_cache(), PACKAGED):
        try:
            place.mkdir(parents=True, exist_ok=True)
            lock = (place / f"{key}.lock").open("w")
        except OSError:
            continue
        draft = place / f"{key}.{os.getpid()}.draft"
        with lock:
            while not (_take(lock) or stopped()):
                time.sleep(_POLL_S)
            try:
                yield draft
                _keep(draft, key)
            finally:
                shutil.rmtree(draft, ignore_errors=True)
        return
    yield None


def copy(folder: Path, target: Path) -> None:
    """Another process sees the whole of the copy, or none of it."""
    if _intact(target):
        return
    partial = target.with_name(f"{target.name}.{os.getpid()}.copy")
    try:
        shutil.copytree(folder, partial, dirs_exist_ok=True)
        if not _intact(target):
            shutil.rmtree(target, ignore_errors=True)
            partial.rename(target)
    except OSError:
        if not _intact(target):
            raise
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _keep(draft: Path, key: str) -> None:
    for place in (user_cache(), PACKAGED) if draft.exists() else ():
        with suppress(OSError):
            (draft / _CHECKSUM).write_bytes(_checksum(draft))
            copy(draft, place / key)


def _intact(folder: Path) -> bool:
    try:
        return (folder / _CHECKSUM).read_bytes() == _checksum(folder)
    except OSError:
        return False


def _checksum(folder: Path) -> bytes:
    content = b"".join(path.read_bytes() for path in sorted(folder.glob("*.nb[ci]")))
    return hashlib.sha256(content).hexdigest().encode()


def _take(lock: IO[str]) -> bool:
    """The system frees the lock when its holder dies. Where there are no locks, work is merely repeated."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return False
    return True
