"""What the running service tells riders."""
