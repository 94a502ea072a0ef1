"""Step 4 of a round writes the orders out as a plan, with its figures and a dispatcher's words."""
