"""Kernels' machine code: which processor it is for, where it is kept, and loading it."""

import ctypes
import hashlib
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import platformdirs

ENTRY = "busbridge_kernel"
PACKAGED = Path(__file__).with_name("compiled")
IN_MEMORY: dict[str, bytes] = {}
"""The code in use, by key. Workers are sent it, since it may be on no disk."""
_LEVEL_3 = ("avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")
_ENGINES: list[Any] = []
"""An engine owns the memory that its code runs in."""


@cache
def processors() -> tuple[str, ...]:
    """The kinds whose code runs here, fastest first.

    They are families and not this very model, so that a wheel or an image built here runs elsewhere.
    """
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features()
        if all(features.get(name) for name in _LEVEL_3):
            return "x86-64-v3", "generic"
    return ("generic",)


def machine(processor: str) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    kind = llvm.Target.from_triple(llvm.get_process_triple())
    return kind.create_target_machine(cpu=processor, opt=3, codemodel="jitdefault", jit=True)


def file_name(key: str, processor: str) -> str:
    """A Mac's triple ends in its system's version, which does not bear on the code."""
    return f"{key}-{llvm.get_process_triple().rstrip('0123456789.')}-{processor}.o"


def cache_folder() -> Path:
    return platformdirs.user_cache_path("busbridge") / "kernels"


def stored(key: str) -> dict[str, bytes]:
    """Code on disk, by processor, fastest first. A damaged file is left out: LLVM would abort on it."""
    codes: dict[str, bytes] = {}
    for processor in processors():
        for folder in (PACKAGED, cache_folder()):
            with suppress(OSError):
                content = (folder / file_name(key, processor)).read_bytes()
                if hashlib.sha256(content[32:]).digest() == content[:32]:
                    codes[processor] = content[32:]
                    break
    return codes


def find(key: str) -> bytes | None:
    if key not in IN_MEMORY and (codes := stored(key)):
        IN_MEMORY[key] = next(iter(codes.values()))
    return IN_MEMORY.get(key)


def keep(key: str, codes: Mapping[str, bytes]) -> bool:
    """Stores new code wherever it may: the package serves every user, and the cache outlasts a reinstall.

    Returns whether either could be written.
    """
    IN_MEMORY[key], kept = codes[processors()[0]], False
    for folder in (PACKAGED, cache_folder()):
        with suppress(OSError):
            save(key, codes, folder)
            kept = True
    return kept


def save(key: str, codes: Mapping[str, bytes], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for processor, code in codes.items():
        path = folder / file_name(key, processor)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(hashlib.sha256(code).digest() + code)
        draft.replace(path)


def load(code: bytes) -> Callable[[Any], float]:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine(processors()[0]))
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _ENGINES.append(engine)
    return ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)(engine.get_function_address(ENTRY))
