"""A small invented network with an outage on it."""
