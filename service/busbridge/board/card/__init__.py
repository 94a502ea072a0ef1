"""This package makes an incident's card on the page: its plan, the work to be done, and the forecast."""
