"""A problem in, the best solution found within a budget out."""
