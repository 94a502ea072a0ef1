"""Each incident's share of the budget, the buses and the kerbs, and its lines."""
