"""Compiles kernels with numba, into code that needs neither numba nor Python to run.

    python -m busbridge.solver.native.compiler              every kernel, into the package
    python -m busbridge.solver.native.compiler NAME KEY     one, for `compiler_process.py`

numba's own cache would give code as fast, but costs each process a second to import and set up, and the
solver's workers would miss a short budget. `tests/benchmarks/kernel_loading.py` compares the two.
"""

import importlib
import os
import pickle
import sys
import threading
import traceback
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

OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"reassoc", "nsz"}}
_C_LIBRARY = {"exp", "expf", "log", "logf", "pow", "sqrt", "floor", "ceil", "memset", "memcpy", "memmove"}
_LONGEST_CAUSE = 300
_REGISTERED: set[Function] = set()


def kernels() -> Iterator[Kernel[Any]]:
    root = Path(__file__).parents[3]
    for path in sorted((root / "busbridge").rglob("*.py")):
        if "\n@kernel\n" in path.read_text(encoding="utf-8"):
            module = importlib.import_module(".".join(path.relative_to(root).with_suffix("").parts))
            own = (thing for thing in vars(module).values() if isinstance(thing, Kernel))
            yield from (each for each in own if each.interpreted.__module__ == module.__name__)


def compile_all(folder: Path = objects.PACKAGED) -> None:
    """Leaves in the folder the code of today's kernels, and no other. The user's cache saves compiling."""
    wanted = set()
    for each in kernels():
        if len(codes := objects.stored(each.key)) < len(objects.processors()):
            print(f"Compiling {each.name}", file=sys.stderr)
            codes = compiled(each.interpreted)
            with suppress(OSError):
                objects.save(each.key, codes, objects.cache_folder())
        objects.save(each.key, codes, folder)
        wanted |= {objects.file_name(each.key, processor) for processor in codes}
    for stale in (path for path in folder.glob("*.o") if path.name not in wanted):
        stale.unlink(missing_ok=True)


def compiled(function: Function) -> dict[str, bytes]:
    """Its code for each kind of processor that runs here."""
    # Whatever is set for other users of numba, such as NUMBA_DISABLE_JIT, must not change the code.
    for name in [name for name in os.environ if name.startswith("NUMBA_")]:
        del os.environ[name]
    os.environ.update(NUMBA_CPU_NAME=objects.processors()[0], NUMBA_CPU_FEATURES="")
    import numba
    from numba.extending import intrinsic, register_jitable

    for each in set(functions_of(function)) - _REGISTERED:
        register_jitable(forceinline=True, **OPTIONS)(each)
        _REGISTERED.add(each)

    names = {"function": function, "array_at": intrinsic(_array_at), "np": np}
    arguments = _unpacking(function, count(), names)
    exec(f"def entry(words): return function({arguments})", names)
    entry = numba.cfunc(numba.float64(numba.types.CPointer(numba.int64)), **OPTIONS)(names["entry"])
    return _object_code(entry.inspect_llvm(), entry.native_name)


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


def _object_code(assembly: str, entry: str) -> dict[str, bytes]:
    module, machine = llvm.parse_assembly(assembly), objects.machine(objects.processors()[0])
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
    # Nothing in LLVM's own language is tied to a processor, so one optimised module serves them all.
    return {name: bytes(objects.machine(name).emit_object(module.clone())) for name in objects.processors()}


def _answer_parent(name: str, key: str) -> None:
    """Writes the code to standard output, or a cause as the last line of standard error."""
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        home, _, function = name.rpartition(".")
        wanted = getattr(importlib.import_module(home), function)
        if wanted.key != key:
            raise RuntimeError("its source has changed since this process began")
        with answer:
            pickle.dump(compiled(wanted.interpreted), answer)
    except Exception as error:
        traceback.print_exc()
        sys.exit(" ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_CAUSE])


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        compile_all()
    else:
        _answer_parent(*sys.argv[1:])
