"""Which column of a demand file is which."""
