"""This package lays out the map of an incident, from the timetable's coordinates."""
