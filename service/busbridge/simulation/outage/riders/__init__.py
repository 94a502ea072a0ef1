"""Riders who look after themselves."""
