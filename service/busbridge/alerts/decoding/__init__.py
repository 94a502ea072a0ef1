"""GTFS-realtime bytes in, alerts in the project's own types out."""
