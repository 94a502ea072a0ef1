"""This package puts what an alert says, or tags, on the track."""
