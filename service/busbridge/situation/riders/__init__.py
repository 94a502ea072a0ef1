"""This package works out who is displaced, and the ways that they have left."""
