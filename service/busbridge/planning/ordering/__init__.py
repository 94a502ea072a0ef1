"""Step 3 of a round finds one incident's lines, and an order for each bus, within its share."""
