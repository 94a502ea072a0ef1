"""This package works out when an outage is, and why, from an alert's fields and its text."""
