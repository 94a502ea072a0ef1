"""The surrogate is a quick estimate of what a design would cost. The search screens sets of lines by it."""
