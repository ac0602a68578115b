"""Annealing and tabu search on a real day."""
