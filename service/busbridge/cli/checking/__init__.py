"""Whether a user's timetable, settings, files and feed fit together."""
