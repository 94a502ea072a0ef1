"""Small pieces of English, for the stages that write messages."""

from busbridge.files.words import counted, listed

__all__ = ["counted", "listed"]
