"""What a move costs. Annealing and tabu search see only the functions of `price.py`.

The same decisions can be looked at in three views, from coarse to fine:

- pooled and packed are local. They fix a target makespan, and charge for each tick by which a rule is broken: goods
  loaded before they are there, a floor too full, a truck in two places. A move costs the same on a day of any size.
- exact times the whole day. Only its schedules are ever kept, so the local views can mislead but never lie.
"""

POOLED, PACKED, EXACT = range(3)
