"""This package finds the buses that regular routes can lend, and what that costs their riders."""
