"""The railway as the timetable has it: GTFS in, a network out."""
