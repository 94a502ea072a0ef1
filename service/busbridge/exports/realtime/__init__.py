"""This package writes GTFS-realtime for riders, and the addition to the timetable that goes with it."""
