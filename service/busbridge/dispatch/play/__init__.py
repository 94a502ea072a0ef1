"""Plays orders through an outage, minute by minute."""
