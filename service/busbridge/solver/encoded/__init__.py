"""The solver works on the problem as arrays, which this package makes and checks against the limits."""
