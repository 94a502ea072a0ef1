"""Step 2 of a round shares buses, kerbs, room on other routes and time among the incidents."""
