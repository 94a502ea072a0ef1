"""This package makes what drivers are given: a sheet for each bus, and the route of each line."""
