"""This package holds a timetable's regular buses: their trips, and which bus works which."""
