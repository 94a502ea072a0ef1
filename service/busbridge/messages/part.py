"""This module holds the base class of the models that are published or stored."""

from typing import Self

from pydantic import BaseModel, ConfigDict


class MessagePart(BaseModel):
    """A message, or a part of one, cannot be changed, and its fields' docstrings go into the schemas."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    def replace(self, **changes: object) -> Self:
        """A copy with these fields changed. It goes through the constructor, which `model_copy` does not."""
        if unknown := changes.keys() - type(self).model_fields.keys():
            raise TypeError(f"{type(self).__name__} has no field {min(unknown)!r}")
        return type(self)(**{name: self.__dict__[name] for name in self.model_fields_set} | changes)
