"""These are the parts of every simulation: the clock, roads, kerbs, buses, riders and their totals."""
