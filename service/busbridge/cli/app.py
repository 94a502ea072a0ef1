"""This module puts the `busbridge` command together."""

import importlib.metadata
import io
import sys
from typing import Annotated

import typer

from busbridge.errors import CompileError, InputError

COMMANDS = (
    "demo",
    "plan",
    "closures",
    "teach",
    "solve",
    "simulate",
    "check",
    "export",
    "addition",
    "serve",
    "relay",
    "replay",
)
"""Each is the function of that name in the module of that name."""


def _tell_version(asked: bool) -> None:
    if asked:
        print(f"busbridge {importlib.metadata.version('busbridge')}")
        raise typer.Exit


_Version = Annotated[bool, typer.Option("--version", callback=_tell_version, help="Show the version.")]


def build(wanted: str | None = None) -> typer.Typer:
    """Only the wanted command is imported, so that none pays for the libraries of the others."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def busbridge(version: _Version = False) -> None:
        """Turns a GTFS-realtime rail outage alert into a replacement bus plan."""

    for name in [wanted] if wanted in COMMANDS else COMMANDS:
        app.command(name)(getattr(importlib.import_module(f"busbridge.cli.commands.{name}"), str(name)))
    return app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # JSON is UTF-8 whatever the locale; a table loses what the terminal cannot show.
        sys.stdout.reconfigure(encoding="utf-8" if "--json" in sys.argv else None, errors="replace")
    try:
        build(sys.argv[1] if len(sys.argv) > 1 else None)(prog_name="busbridge")
    except (InputError, CompileError) as error:
        from busbridge.files.characters import one_line

        print(f"busbridge: {one_line(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
