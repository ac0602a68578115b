"""Simulated annealing and tabu search on days whose cost is the makespan."""
