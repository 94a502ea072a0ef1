"""This package proves a lower bound on the cost, over all lines and frequencies."""
