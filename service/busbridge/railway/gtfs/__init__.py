"""This package reads the tables of a GTFS timetable, and makes a rail network of them."""
