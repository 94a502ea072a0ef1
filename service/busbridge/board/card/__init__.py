"""One incident as the page shows it: its plan, the work to be done, and the forecast."""
