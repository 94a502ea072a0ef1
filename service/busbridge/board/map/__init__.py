"""The map of an incident, laid out from the timetable's coordinates."""
