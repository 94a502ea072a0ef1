"""This package gives the trips between stations, from counts or estimated from the timetable."""
