"""This package reads and routes on an OpenStreetMap extract. It alone uses the extra `streets`."""
