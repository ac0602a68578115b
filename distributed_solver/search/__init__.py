"""One chain of the search, on integer arrays."""
