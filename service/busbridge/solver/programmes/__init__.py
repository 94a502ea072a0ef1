"""Linear and mixed-integer programmes, and the OR-Tools back ends that solve them."""
