"""This package chooses where buses could stop, and the lines that they could run."""
