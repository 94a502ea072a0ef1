"""This package says how long a bus takes from one place to another."""
