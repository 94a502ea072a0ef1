"""What to do on a snapshot, a command, a finished solve or a tick: pure functions of state and time."""
