"""This package holds closures, their periods and their incidents, wherever they come from."""
