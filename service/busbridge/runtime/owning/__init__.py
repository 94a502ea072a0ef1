"""A network's owner: the thread that reads its events, plans and publishes."""
