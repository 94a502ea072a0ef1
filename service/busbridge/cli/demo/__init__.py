"""This package holds a small invented network with an outage on it."""
