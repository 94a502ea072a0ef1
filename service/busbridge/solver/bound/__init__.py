"""A lower bound over all lines and frequencies."""
