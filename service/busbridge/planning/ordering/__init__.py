"""From an incident's design and its share of the fleet to an order for each bus."""
