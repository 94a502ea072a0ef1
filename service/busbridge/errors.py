"""The error that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the source and the cause."""

    def __init__(self, source: object, cause: str) -> None:
        super().__init__(source, cause)
        self.source = str(source)
        self.cause = " ".join(cause.split())

    def __str__(self) -> str:
        return f"{self.source}: {self.cause}"
