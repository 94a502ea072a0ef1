"""This package knows the buses: which there are, where they are, and how they are grouped."""
