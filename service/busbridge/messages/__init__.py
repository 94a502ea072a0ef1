"""This package holds all that is published or stored, and the words that are made from it."""
