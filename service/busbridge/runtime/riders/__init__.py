"""This package makes and sends what the running service tells riders."""
