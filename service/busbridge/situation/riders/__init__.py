"""Who is displaced, and the ways that they have left."""
