"""Lessons: alerts whose meaning a dispatcher has given, so that others worded alike are read the same."""
