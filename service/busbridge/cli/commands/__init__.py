"""This package has one file for each command."""
