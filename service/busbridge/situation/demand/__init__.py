"""Trips between stations, from the agency's counts or estimated from the timetable."""
