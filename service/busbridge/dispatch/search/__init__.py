"""This searches for instructions by simulated annealing. Begin with `stages.py`."""
