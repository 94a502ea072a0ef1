"""This package plays lines at their headways, with riders routed as the steady-state model has them."""
