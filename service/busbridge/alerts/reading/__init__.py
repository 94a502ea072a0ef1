"""This package works out which stretches and stations each alert closes. Start at `reader`."""
