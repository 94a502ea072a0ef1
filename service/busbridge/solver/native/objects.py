"""Kernels' machine code: which processor it is for, where it is kept, and loading it."""

import ctypes
import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import platformdirs

ENTRY = "busbridge_kernel"
PACKAGED = Path(__file__).with_name("compiled")
_LEVEL_3 = ("avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")
_ENGINES: list[Any] = []
"""An engine owns the memory that its code runs in."""


@cache
def processor() -> str:
    """A family and not this very model, so that an image built on one machine runs on another."""
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features()
        if all(features.get(name) for name in _LEVEL_3):
            return "x86-64-v3"
    return "generic"


def target() -> str:
    return f"{llvm.get_process_triple()}-{processor()}"


def machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    kind = llvm.Target.from_triple(llvm.get_process_triple())
    return kind.create_target_machine(cpu=processor(), opt=3, codemodel="jitdefault", jit=True)


def cache_folder() -> Path:
    return platformdirs.user_cache_path("busbridge") / "kernels"


def find(file_name: str) -> bytes | None:
    """A damaged file counts as missing, since LLVM would end the process over it."""
    for folder in (PACKAGED, cache_folder()):
        with suppress(OSError):
            stored = (folder / file_name).read_bytes()
            if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                return stored[32:]
    return None


def save(code: bytes, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}")
    draft.write_bytes(hashlib.sha256(code).digest() + code)
    draft.replace(path)


def load(code: bytes) -> Callable[[Any], float]:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _ENGINES.append(engine)
    return ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)(engine.get_function_address(ENTRY))
