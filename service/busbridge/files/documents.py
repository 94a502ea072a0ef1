"""This module reads JSON documents into validated models."""

from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from busbridge.errors import InputError
from busbridge.files.text import read_text

Model = TypeVar("Model", bound=BaseModel)


def first_fault(error: ValidationError) -> str:
    """One line on the first thing wrong. It never repeats the value, which may be a secret."""
    fault = error.errors()[0]
    place = ".".join(str(part) for part in fault["loc"])
    message = "unknown name" if fault["type"] == "extra_forbidden" else fault["msg"]
    more = f" (and {error.error_count() - 1} more)" if error.error_count() > 1 else ""
    return f"{place + ': ' if place else ''}{message.removeprefix('Value error, ')}{more}"


def parse_document(model: type[Model], text: str | bytes, source: object) -> Model:
    try:
        return model.model_validate_json(text)
    except ValidationError as error:
        raise InputError(source, first_fault(error)) from error


def read_document(model: type[Model], path: Path) -> Model:
    return parse_document(model, read_text(path), path)
