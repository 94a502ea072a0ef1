"""This package finds the stations that the labels in an agency's table stand for."""
