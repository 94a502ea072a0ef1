"""The search for the best lines and frequencies."""
