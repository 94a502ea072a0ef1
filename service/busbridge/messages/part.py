"""This module holds the base class of the models that are published or stored."""

from pydantic import BaseModel, ConfigDict


class MessagePart(BaseModel):
    """A message, or a part of one, cannot be changed, and its fields' docstrings go into the schemas."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)
