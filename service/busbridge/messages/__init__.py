"""What travels on the topics, other than alerts and plans."""
