"""The search for instructions: simulated annealing, from several designs. `stages.py` is the whole of it."""
