"""How results look in a terminal, or as a picture."""
