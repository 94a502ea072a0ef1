"""Buses taken off regular routes."""
