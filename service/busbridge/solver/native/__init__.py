"""The inner loops are written in Python, and this package has numba compile them and run them."""
