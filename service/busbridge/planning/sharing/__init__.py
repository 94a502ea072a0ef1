"""Step 2 of a round shares the buses, the kerbs and the time to search among the incidents."""
