"""This package is a network's owner: the thread that reads its events, plans and publishes."""
