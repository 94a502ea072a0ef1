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
    def initialize(self, version, build_data):
        source, self._scratch = Path(self.root, "service"), tempfile.TemporaryDirectory()
        folder = source / INSIDE if version == "editable" else Path(self._scratch.name)
        path = os.pathsep.join(filter(None, [str(source), os.environ.get("PYTHONPATH")]))
        done = subprocess.run([sys.executable, "-c", COMPILE, folder], env={**os.environ, "PYTHONPATH": path})
        if done.returncode:
            self.app.display_warning("The kernels were not compiled; busbridge will try again when it runs.")
        elif version != "editable":
            build_data["force_include"][str(folder)] = INSIDE

    def finalize(self, version, build_data, artifact_path):
        self._scratch.cleanup()
