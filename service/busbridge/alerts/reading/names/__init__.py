"""This package finds the station that some words name."""
