"""Step 1 of a round states each incident as a problem: its riders, its lines, and how long it may last."""
