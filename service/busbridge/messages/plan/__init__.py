"""This package defines the plan as it is published and stored."""
