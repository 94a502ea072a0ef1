"""The moves make the neighbours of a solution. They are compiled, and change its arrays in place."""
