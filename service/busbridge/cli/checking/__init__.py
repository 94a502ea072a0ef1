"""This package checks whether a user's timetable, settings, files and feed fit together."""
