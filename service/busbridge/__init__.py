"""Turns a GTFS-realtime rail outage alert into a replacement bus plan."""
