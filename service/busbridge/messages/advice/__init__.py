"""This package holds advice for riders: its form in a plan, and its words in each language."""
