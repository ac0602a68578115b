"""What a move costs. Annealing and tabu search see only the functions of `price.py`.

The same decisions can be looked at in three views, from coarse to fine:

- pooled: a visit starts when it likes, and a dock's doors are a resource whose price rises where it is overused.
- packed: each door serves its visits in order, as early as it can. A move shifts later visits up to the next idle gap.
- exact: every move times the whole day.

The first two are local. They charge for goods loaded before they are there, a floor too full and a truck in two places,
so a move costs the same on a day of any size. Only exact schedules are ever kept, so they can mislead but never lie.
"""
