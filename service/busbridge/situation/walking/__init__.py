"""This package finds out where there is a way on foot between stations, and how long it is."""
