"""Alerts in, closed stretches and stations out."""
