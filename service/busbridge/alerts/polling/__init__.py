"""Polling an agency's alerts, and reading saved ones."""
