"""This finds the fields of a document that its model lacks, and what each was likely meant to be."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import NamedTuple, get_args

from pydantic import BaseModel

_Place = tuple[str, ...]
"""The names of the fields that lead to a part of the document, without positions in lists."""


class UnknownField(NamedTuple):
    """This is a field that the model lacks, with the one that was likely meant."""

    name: str
    likely: str | None
    """Both are whole paths, such as `outage.depots.capacity`."""

    def __str__(self) -> str:
        return f"{self.name} is not a field, and is ignored" + (
            f": did you mean {self.likely}?" if self.likely else ""
        )


def unknown_fields(model: type[BaseModel], document: object) -> list[UnknownField]:
    """Each is given once, however many items of a list have it."""
    known = dict(_fields(model, ()))
    return [
        UnknownField(".".join((*place, name)), _likely(name, place, known))
        for place, name in dict.fromkeys(_unknown(document, (), known))
    ]


def _fields(model: type[BaseModel], place: _Place) -> Iterator[tuple[_Place, list[str]]]:
    yield place, list(model.model_fields)
    for name, field in model.model_fields.items():
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from _fields(kind, (*place, name))


def _unknown(part: object, place: _Place, known: Mapping[_Place, list[str]]) -> Iterator[tuple[_Place, str]]:
    for item in part if isinstance(part, list) else [part]:
        for name, value in item.items() if isinstance(item, dict) else ():
            if (*place, name) in known:
                yield from _unknown(value, (*place, name), known)
            elif name not in known[place] and name != "$schema":
                yield place, name


def _likely(name: str, place: _Place, known: Mapping[_Place, list[str]]) -> str | None:
    """The same name where it belongs; else a like name in its place; else a very like one anywhere."""
    elsewhere = {field: other for other in reversed(list(known)) for field in known[other]}
    here = dict.fromkeys(known[place], place)
    for fields, cutoff in ((here, 0.85), (elsewhere, 1), (here, 0.6), (elsewhere, 0.85)):
        for field in get_close_matches(name.lower(), list(fields), 1, cutoff):
            return ".".join((*fields[field], field))
    return None
