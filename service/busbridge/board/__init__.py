"""The dispatcher's board and its JSON API."""
