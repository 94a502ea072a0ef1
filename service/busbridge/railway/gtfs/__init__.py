"""GTFS in, a rail network out."""
