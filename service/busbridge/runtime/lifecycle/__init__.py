"""This package decides what a snapshot, command, solve or tick does, by pure functions of state and time."""
