"""The plan as it is published and stored."""
