"""Islands, workers and batches: the only package that uses Ray."""
