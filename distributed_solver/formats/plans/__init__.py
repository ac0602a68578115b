"""Schedules as files: written for the planner, and read back with what the planner typed into them."""
