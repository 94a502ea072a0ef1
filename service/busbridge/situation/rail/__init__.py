"""This package works out what is closed, and what that does to the trains."""
