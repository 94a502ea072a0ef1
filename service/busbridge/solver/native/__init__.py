"""Hot loops, written in Python and run as machine code."""
