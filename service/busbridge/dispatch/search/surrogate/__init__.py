"""A quick estimate of what a design would cost, by which the search screens sets of lines."""
