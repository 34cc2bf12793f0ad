"""One revision per format of the warehouse."""
