"""An OpenStreetMap extract as Valhalla routes on it. Only this package uses the extra `streets`."""
