"""This package searches for the best lines and frequencies."""
