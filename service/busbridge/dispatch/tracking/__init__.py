"""This package finds where the buses really are, and sets that against their orders."""
