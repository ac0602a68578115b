"""Islands that work on one schedule together.

On a large day no island has time to finish, so repeating each other's work is a waste. Goods never move between
docks, so the members of a team can each change a few docks of the same solution, and the parts still fit together.
Only a truck that calls at two members' docks may end up in two places, which the next epoch charges for and mends.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...problem.day import Day
from ..chain import Chain
from ..cooling.state import State
from ..solution import ALL_DOCKS, Solution

_TEAM_TRUCKS = 400
_TOGETHER_UNTIL = 0.85  # of a cycle; then each member has all docks, to mend the seams


def team_size(day: Day, islands: int) -> int:
    """Each member needs two docks, to move loads between."""
    if len(day.release) < _TEAM_TRUCKS:
        return 1
    return max(1, min(islands, len(day.capacity) // 2))


def regroup(day: Day, chains: Sequence[Chain]) -> list[Chain]:
    """Join the members' parts into one solution, and deal the docks out anew."""
    states: list[State] = [chain.state for chain in chains]
    if len(chains) < 2 or any(state is None for state in states):
        return list(chains)
    leader = states[0]
    in_step = all((state.cycle, state.stage) == (leader.cycle, leader.stage) for state in states)
    if in_step and all(state.docks != ALL_DOCKS for state in states):
        shared = _joined(day, states)
    else:
        shared = min(states, key=lambda state: (-state.cycle.end, -(state.stage or 0), state.aim.reached, state.score))
    parts = _deal_docks(day, leader, len(chains)) if _can_split(shared) else [ALL_DOCKS] * len(chains)
    return [
        replace(chain, state=replace(shared, random=chain.state.random, docks=docks))
        for chain, docks in zip(chains, parts, strict=True)
    ]


def _can_split(state: State) -> bool:
    """With moves to spare, it is worth more that a load can go to any dock, and the members race instead."""
    return state.cycle.hurried and state.progress < _TOGETHER_UNTIL


def _deal_docks(day: Day, leader: State, members: int) -> list[int]:
    docks = np.random.default_rng(leader.random).permutation(len(day.capacity))
    return [int(np.bitwise_or.reduce(1 << docks[member::members])) for member in range(members)]


def _joined(day: Day, states: Sequence[State]) -> State:
    dock_count, leader = len(day.capacity), states[0]
    aim = leader.aim._replace(
        makespan=float(np.mean([state.aim.makespan for state in states])),
        reached=min(state.aim.reached for state in states),
    )
    parts = [_own_part(day, state, round(aim.makespan)) for state in states]
    owner = np.argmax([state.docks >> np.arange(dock_count) & 1 for state in states], axis=0)
    weights = leader.weights._replace(
        profile_weights=np.choose(
            np.repeat(owner, day.handles.shape[1]), [state.weights.profile_weights for state in states]
        ),
        door_weights=np.choose(np.repeat(owner, day.doors.sum(0)), [state.weights.door_weights for state in states]),
        truck_weights=np.max([state.weights.truck_weights for state in states], axis=0),
    )
    solution = Solution(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))
    return replace(leader, solution=solution, aim=aim, weights=weights)


def _own_part(day: Day, state: State, target: int) -> Solution:
    """The member's docks, with its outbound visits moved to the team's target."""
    solution, dock_count = state.solution, len(day.capacity)
    visits, portions = (state.docks >> ids % dock_count & 1 == 1 for ids in (solution.visit, solution.portion))
    outbound = solution.visit // dock_count >= day.inbound_count
    priority = solution.priority + outbound * (target - round(state.aim.makespan))
    visit, door, priority, hold = (
        column[visits] for column in (solution.visit, solution.door, priority, solution.hold)
    )
    return Solution(visit, door, priority, hold, solution.portion[portions], solution.units[portions])
