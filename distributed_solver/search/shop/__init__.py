"""Days on which loads and stock leave nothing to decide: open shops, with a dock's outbound doors as parallel machines.

Importing this does not import Numba.
"""
