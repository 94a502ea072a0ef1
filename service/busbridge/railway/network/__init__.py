"""This package defines the rail network: stations, routes, stop patterns and when trains run."""
