"""This package serves the dispatcher's board and its JSON API."""
