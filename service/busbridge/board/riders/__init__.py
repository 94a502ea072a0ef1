"""What riders may see over HTTP: a page for each station, and the GTFS-realtime feeds."""
