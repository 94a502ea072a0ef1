"""`python -m busbridge.solver.native.compiler` compiles every kernel into the package, as a build does."""

import importlib
import shutil
from pathlib import Path
from typing import Any

from busbridge.errors import CompileError
from busbridge.solver.native import cache
from busbridge.solver.native.kernel import IMPORTED, Kernel, compile_missing


def kernels() -> list[Kernel[Any]]:
    """All of the package's kernels. It imports no module that they do not need."""
    root = Path(__file__).parents[3]
    for path in sorted((root / "busbridge").rglob("*.py")):
        if "\n@kernel\n" in path.read_text(encoding="utf-8"):
            importlib.import_module(".".join(path.relative_to(root).with_suffix("").parts))
    return list(IMPORTED)


def compile_all(folder: Path = cache.PACKAGED) -> None:
    """Leaves in the folder the code of today's kernels, and no other. The user's cache saves compiling."""
    wanted = {each.key: each for each in kernels()}
    compile_missing(wanted.values())
    for key, each in wanted.items():
        if not (found := cache.find(key)):
            raise CompileError(each.name, f"its code could not be written to {cache.user_cache()}")
        cache.copy(found, folder / key)
    for stale in (path for path in folder.iterdir() if path.name.partition(".")[0] not in wanted):
        shutil.rmtree(stale, ignore_errors=True)
        stale.unlink(missing_ok=True)


if __name__ == "__main__":
    compile_all()
