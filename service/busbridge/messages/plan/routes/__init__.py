"""This package handles the routes in a plan: their geometry, and how they change between revisions."""
