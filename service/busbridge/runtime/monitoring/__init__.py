"""This package writes the logs and keeps the metrics."""
