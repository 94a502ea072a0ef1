"""This module defines what every section of the settings shares."""

from contextvars import ContextVar
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict

config_folder: ContextVar[Path] = ContextVar("config_folder", default=Path())


def _anchored(path: Path) -> Path:
    return config_folder.get() / path.expanduser()


FilePath = Annotated[Path, AfterValidator(_anchored)]
"""A relative path counts from the folder of the settings file."""


class Section(BaseModel):
    """A section is one table of the settings file. It cannot be changed, and refuses unknown names."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
    )
