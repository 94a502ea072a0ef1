"""This package finds the streets that buses take between kerbs, from a map or from the agency."""
