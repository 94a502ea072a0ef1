"""Where the buses really are, set against their orders."""
