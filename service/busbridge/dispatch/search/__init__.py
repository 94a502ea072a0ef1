"""The search for the orders of least expected cost."""
