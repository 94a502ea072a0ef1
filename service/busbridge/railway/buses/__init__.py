"""The regular buses of a timetable: their trips, and which bus works which."""
