"""This package turns incidents into plans. `rounds.py` lists the steps, and each has a folder."""
