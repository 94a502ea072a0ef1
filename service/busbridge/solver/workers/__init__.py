"""A solve runs two tasks side by side, each in a worker process."""
