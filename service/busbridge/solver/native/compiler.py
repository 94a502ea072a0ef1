"""Compiles kernels with numba, into code that needs neither numba nor Python to run.

    python -m busbridge.solver.native.compiler          every kernel, into the package
    python -m busbridge.solver.native.compiler NAME     one, into the user's cache and onto standard output

Importing numba and compiling take many seconds, so no process that plans does either.
"""

import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from busbridge.solver.native import objects
from busbridge.solver.native.kernel import Kernel
from busbridge.solver.native.signature import Function, functions_of, kinds_of

_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"reassoc", "nsz"}}
_C_LIBRARY = {"exp", "expf", "log", "logf", "pow", "sqrt", "floor", "ceil", "memset", "memcpy", "memmove"}
_REGISTERED: set[Function] = set()


def kernels() -> Iterator[Kernel[Any]]:
    root = Path(__file__).parents[3]
    for path in sorted((root / "busbridge").rglob("*.py")):
        if "\n@kernel\n" in path.read_text(encoding="utf-8"):
            module = importlib.import_module(".".join(path.relative_to(root).with_suffix("").parts))
            own = (thing for thing in vars(module).values() if isinstance(thing, Kernel))
            yield from (each for each in own if each.interpreted.__module__ == module.__name__)


def compile_all(folder: Path = objects.PACKAGED) -> None:
    """Leaves in the folder the code of today's kernels, and no other."""
    wanted = {each.file_name: each for each in kernels()}
    for name, each in wanted.items():
        objects.save(_code(each), folder / name)
    for stale in (path for path in folder.glob("*.o") if path.name not in wanted):
        stale.unlink(missing_ok=True)


def _code(kernel: Kernel[Any]) -> bytes:
    if code := objects.find(kernel.file_name):
        return code
    code = _compiled(kernel.interpreted)
    with suppress(OSError):
        objects.save(code, objects.cache_folder() / kernel.file_name)
    return code


def _compiled(function: Function) -> bytes:
    os.environ.update(NUMBA_CPU_NAME=objects.processor(), NUMBA_CPU_FEATURES="")
    import numba
    from numba.extending import intrinsic, register_jitable

    for each in set(functions_of(function)) - _REGISTERED:
        register_jitable(forceinline=True, **_OPTIONS)(each)
        _REGISTERED.add(each)

    names = {"function": function, "array_at": intrinsic(_array_at), "np": np}
    arguments = _unpacking(function, count(), names)
    exec(f"def entry(words): return function({arguments})", names)
    compiled = numba.cfunc(numba.float64(numba.types.CPointer(numba.int64)), **_OPTIONS)(names["entry"])
    return _object_code(compiled.inspect_llvm(), compiled.native_name)


def _array_at(_: Any, address: Any, shape: Any, dtype: Any) -> Any:
    """What `numba.carray` does, which will not compile without numba's run-time library."""
    from numba import types
    from numba.core.cgutils import unpack_tuple

    kind = types.Array(dtype.dtype, len(shape), "C")

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        array, sizes = context.make_array(kind)(context, builder), unpack_tuple(builder, values[1])
        strides = [
            context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
        ]
        for size in sizes[:0:-1]:
            strides.insert(0, builder.mul(strides[0], size))
        data = builder.inttoptr(values[0], array.data.type)
        context.populate_array(
            array, data=data, shape=sizes, strides=strides, itemsize=strides[-1], meminfo=None
        )
        return array._getvalue()

    return kind(address, shape, dtype), build


def _unpacking(thing: Any, place: Iterator[int], names: dict[str, Any]) -> str:
    """The source that undoes `signature.packed`."""
    parts = []
    for kind in kinds_of(thing):
        if kind in (int, float):
            parts.append(f"np.int64(words[{next(place)}])" + ".view(np.float64)" * (kind is float))
        elif hasattr(kind, "_fields"):
            names[kind.__name__] = kind
            parts.append(f"{kind.__name__}({_unpacking(kind, place, names)})")
        else:
            dtype, dimensions = kind.__metadata__
            address, *shape = (f"words[{next(place)}]" for _ in range(1 + dimensions))
            parts.append(f"array_at({address}, ({', '.join(shape)},), np.{dtype})")
    return ", ".join(parts)


def _object_code(assembly: str, entry: str) -> bytes:
    module, machine = llvm.parse_assembly(assembly), objects.machine()
    for value in (*module.functions, *module.global_variables):
        if value.name == entry:
            value.name = objects.ENTRY
        elif not value.is_declaration:
            value.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    needed = {value.name for value in (*module.functions, *module.global_variables) if value.is_declaration}
    if foreign := {name for name in needed - _C_LIBRARY if not name.startswith("llvm.")}:
        raise ValueError(f"a kernel may not allocate or raise, but this one needs {sorted(foreign)}")
    return bytes(machine.emit_object(module))


if __name__ == "__main__":
    if len(sys.argv) == 1:
        compile_all()
    else:
        if hasattr(os, "nice"):
            os.nice(10)
        home, _, wanted = sys.argv[1].rpartition(".")
        sys.stdout.buffer.write(_code(getattr(importlib.import_module(home), wanted)))
