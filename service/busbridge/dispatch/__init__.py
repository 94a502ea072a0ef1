"""From lines and frequencies to an order for each bus."""
