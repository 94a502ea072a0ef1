"""This package estimates how long an outage will last."""
