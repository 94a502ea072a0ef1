"""Closures, their periods and the incidents that they make, wherever they come from."""
