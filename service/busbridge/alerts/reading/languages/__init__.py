"""This package holds the languages that are read, one file each, and tells which a text is in."""
