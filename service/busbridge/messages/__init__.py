"""The plan, and all else that is published or stored."""
