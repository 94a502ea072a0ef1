"""This package polls an agency's feed, and reads saved snapshots of it."""
