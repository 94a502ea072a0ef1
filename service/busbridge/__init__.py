"""busbridge turns a GTFS-realtime rail outage alert into a replacement bus plan.

The names in `__all__` are the public Python API. Every module below this one is private.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from busbridge.api import InputError, Plan, Problem, read_problem, solve

__all__ = ["InputError", "Plan", "Problem", "read_problem", "solve"]


def __getattr__(name: str) -> object:
    """Loaded on first use, so that a command or a solver process imports only what it needs."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from busbridge import api

    return getattr(api, name)
