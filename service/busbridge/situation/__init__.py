"""This package turns an incident into a problem: who is stranded, and where buses can go."""
