"""This package builds linear and mixed-integer programmes, and has OR-Tools solve them."""
