"""This package reads a GTFS timetable into a rail network and its regular buses."""
