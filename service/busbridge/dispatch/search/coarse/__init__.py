"""A quick estimate of what a set of lines would cost, and the search for good sets by it."""
