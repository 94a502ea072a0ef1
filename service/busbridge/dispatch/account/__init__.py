"""One account of every bus: where it is, what its driver has been told, and what is still to be said."""
