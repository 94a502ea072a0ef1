"""What is closed, and what that does to the trains."""
