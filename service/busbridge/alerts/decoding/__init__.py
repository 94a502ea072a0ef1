"""This package decodes GTFS-realtime bytes into the project's own types."""
