"""Compiles the kernels as the package is built, so that the first plan need not wait for them."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

INSIDE = "busbridge/solver/native/compiled"
COMPILE = (
    "import sys, pathlib; from busbridge.solver.native.compiler import compile_all;"
    "compile_all(pathlib.Path(sys.argv[1]))"
)


class Kernels(BuildHookInterface):
    """Adds numba's cache to the wheel, and tags the wheel for the platform and the Python that it suits."""

    def initialize(self, version, build_data):
        source, self._scratch = Path(self.root, "service"), tempfile.TemporaryDirectory()
        folder = source / INSIDE if version == "editable" else Path(self._scratch.name)
        path = os.pathsep.join(filter(None, [str(source), os.environ.get("PYTHONPATH")]))
        done = subprocess.run([sys.executable, "-c", COMPILE, folder], env={**os.environ, "PYTHONPATH": path})
        if done.returncode:  # pip would hide a mere warning.
            raise RuntimeError("The solver could not be compiled for this machine. The cause is above.")
        if version != "editable":
            build_data["force_include"][str(folder)] = INSIDE
            build_data.update(infer_tag=True, pure_python=False)

    def finalize(self, version, build_data, artifact_path):
        self._scratch.cleanup()
