"""This package keeps account of every bus: where it is, what its driver was told, and what is yet to say."""
