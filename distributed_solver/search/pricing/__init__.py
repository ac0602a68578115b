"""What a move costs. The loop sees only the functions of `price.py`.

The same decisions can be given times in several views, from coarse to fine:

- pooled: a visit starts when it wishes, and the doors of a group count only as a pool.
- packed: each door serves its visits in order, without a pause unless one is held.
- exact: every move times the whole day, by timetable/.
- ordered: on a hub of two stages, one side's order decides the day. See hub.py.

The first two are local: a move costs the same on a day of any size. They allow rules to be broken, and charge for each
tick of that. Only exact schedules are ever kept, so a local view can mislead the search but cannot spoil a result.

The local views have two back ends. A sum over trucks is priced as it is. A makespan is not, since only the last truck
would count. So `now.has_target` fixes a target makespan, and the cost is how far the day is from fitting into it.
"""
