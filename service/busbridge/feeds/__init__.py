"""Fetching an agency's alerts, and sending them to the alerts topic."""
