"""Vehicle positions, which every instance follows for itself and never stores."""
