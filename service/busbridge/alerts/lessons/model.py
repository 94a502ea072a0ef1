"""This module defines a lesson, and the file that lessons are saved in."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, field_validator, model_validator

from busbridge.alerts.closures.model import Closure, Reading
from busbridge.alerts.decoding.entity import read_alert
from busbridge.alerts.decoding.model import Alert
from busbridge.errors import InputError
from busbridge.files.documents import read_document

_NAME_DIGITS = 8
_MOST_CHARACTERS, _MOST_TAGS = 4000, 200
"""The service stores the words of every alert that may become a lesson."""


class Lesson(BaseModel):
    """A lesson is one alert with what it means, as an example for those that are worded like it."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    alert: dict[str, Any]
    """A GTFS-realtime `Alert` as JSON."""
    closures: tuple[Closure, ...] = ()
    """Empty if the alert is harmless."""
    taught_by: str = Field(default="", max_length=80)
    taught_at: AwareDatetime | None = None

    @model_validator(mode="before")
    @classmethod
    def _has_no_misspelt_closures(cls, given: object) -> object:
        """Other fields are let be, but one in place of `closures` would make an outage harmless."""
        if isinstance(given, dict) and "closures" not in given:
            for name in given.keys() - cls.model_fields.keys():
                raise ValueError(f"it has no `closures`, but an unknown field {name[:40]!a}")
        return given

    @field_validator("alert")
    @classmethod
    def _is_an_alert(cls, given: dict[str, Any]) -> dict[str, Any]:
        if fault := read_alert("", given, ()).fault:
            raise ValueError(fault)
        return given

    @property
    def name(self) -> str:
        """The same for every lesson about the same alert, in any file and on any instance."""
        wording = json.dumps(as_json(self.example()), sort_keys=True)
        return hashlib.sha256(wording.encode()).hexdigest()[:_NAME_DIGITS]

    @property
    def text(self) -> str:
        alert = self.example()
        return " ".join(" ".join(dict.fromkeys([alert.header, alert.description])).split())

    def example(self, languages: tuple[str, ...] = ()) -> Alert:
        """Its alert, in the first of these languages that it has."""
        return read_alert("", self.alert, languages)


class LessonFile(BaseModel):
    """A lesson file is what `--lessons` names, and what the board saves and loads."""

    version: Literal[1] = 1
    lessons: tuple[Lesson, ...]

    def text(self) -> str:
        listed = [
            lesson.model_dump(mode="json", include={"alert", "closures", *lesson.model_fields_set})
            for lesson in self.lessons
        ]
        return json.dumps({"version": self.version, "lessons": listed}, indent=1, ensure_ascii=False) + "\n"


def as_json(alert: Alert) -> dict[str, Any]:
    """What a lesson keeps of an alert: its type, tags and text, but not its periods."""
    entities = [
        {
            name: {"trip_id": value} if name == "trip" else value
            for name, value in selector._asdict().items()
            if value is not None
        }
        for selector in alert.selectors
    ]
    texts = {
        "header_text": alert.header,
        "description_text": alert.description,
        "effect_detail": alert.category,
    }
    language = {"language": alert.language} if alert.language else {}
    return {
        **({"effect": alert.effect} if alert.effect else {}),
        "informed_entity": entities,
        **{name: {"translation": [{"text": text, **language}]} for name, text in texts.items() if text},
    }


def teachable(alerts: Sequence[Alert], readings: Sequence[Reading]) -> dict[str, dict[str, Any]]:
    """By id, the closures and reviews whose text was read, is not too long, and has the id to itself."""
    counts = Counter(alert.id for alert in set(alerts))
    return {
        alert.id: as_json(alert)
        for alert, reading in zip(alerts, readings, strict=True)
        if reading.verdict != "ignored" and reading.language and counts[alert.id] == 1
        if len(alert.header + alert.description) <= _MOST_CHARACTERS and len(alert.selectors) <= _MOST_TAGS
    }


def read_lessons(path: Path | None) -> tuple[Lesson, ...]:
    return read_document(LessonFile, path).lessons if path else ()


def write_lessons(path: Path, lessons: Iterable[Lesson]) -> None:
    """Replaces the file in one step, so that a running service never reads half of it."""
    draft = path.with_name(f".{path.name}.new")
    try:
        draft.write_text(LessonFile(lessons=tuple(lessons)).text(), encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise InputError(path, error.strerror or str(error)) from error
