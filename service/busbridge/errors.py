"""This module defines the errors that end a command with one line and no traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """This reports input that cannot be used, in one line that names the source and the cause."""

    def __init__(self, source: object, cause: str) -> None:
        super().__init__(source, cause)
        self.source = str(source)
        self.cause = " ".join(cause.split())

    def __str__(self) -> str:
        return f"{self.source}: {self.cause}"


class CompileError(RuntimeError):
    """The solver has no machine code for this machine and none could be made, so nothing can be planned."""

    def __init__(self, kernel: str, cause: str, output: str = "") -> None:
        super().__init__(kernel, cause, output)
        self.kernel, self.cause = kernel, cause
        self.output = output
        """The compiler's whole message, with its traceback."""

    def __str__(self) -> str:
        return f"the solver could not be compiled for this machine ({self.kernel}): {self.cause}"


@contextmanager
def using_file(path: object) -> Iterator[None]:
    """Within this, a file that cannot be read or written raises an InputError that names it."""
    try:
        yield
    except OSError as error:
        raise InputError(path, error.strerror or str(error)) from error
