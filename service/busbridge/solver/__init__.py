"""The solver takes a problem and gives the best lines and frequencies that it finds within a budget."""
