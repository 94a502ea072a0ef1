"""Incidents in, plans out: the pipeline from closures to orders."""
