"""This package reads files as people and spreadsheets save them."""
