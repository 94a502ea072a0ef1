"""This module finds a profile by name, among those shipped in builtin/ and the user's."""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any

from busbridge.errors import InputError
from busbridge.settings.alerts import Profile

BUILT_IN = ("standard", "mbta", "mta", "renfe")
_PLAIN_TABLES = ("includes", "aliases", "abbreviations", "directions", "areas", "shorthand")


def find_profile(name: str, custom: Mapping[str, Profile]) -> Profile:
    """The profile with all that it extends. One that has a built-in's name adds to that built-in."""
    return Profile.model_validate(_fields(name, custom))


def _fields(name: str, custom: Mapping[str, Profile], below: tuple[str, ...] = ()) -> dict[str, Any]:
    if name in custom and name not in below:
        profile = custom[name]
        parent = name if name in BUILT_IN and "extends" not in profile.model_fields_set else profile.extends
        return _added(_fields(parent, custom, (*below, name)), profile)
    if name not in BUILT_IN:
        known = ", ".join(dict.fromkeys([*BUILT_IN, *custom]))
        raise InputError(
            f"profile {name}", "extends itself" if name in below else f"unknown; choose from {known}"
        )
    return _added({} if name == "standard" else _fields("standard", custom, below), _built_in(name))


@cache
def _built_in(name: str) -> Profile:
    file = resources.files("busbridge.alerts.reading") / "builtin" / f"{name}.toml"
    return Profile.model_validate(tomllib.loads(file.read_text(encoding="utf-8")))


def _added(parent: dict[str, Any], profile: Profile) -> dict[str, Any]:
    return layered(parent, profile.model_dump(exclude_unset=True, by_alias=True))


def layered(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    """Tables merge, and lists of rules, phrases and words add up. Anything else is replaced."""
    both = below | above
    for name in below.keys() & above.keys():
        if name in _PLAIN_TABLES:
            both[name] = below[name] | above[name]
        elif isinstance(above[name], dict):
            both[name] = layered(below[name], above[name])
        elif name in ("common", "shortened"):
            both[name] = f"{above[name]} {below[name]}"
        elif isinstance(above[name], tuple) and name not in ("agency_names", "months", "days"):
            both[name] = above[name] + below[name]
    return both
