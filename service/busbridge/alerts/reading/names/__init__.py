"""Finds the station that some words name."""
