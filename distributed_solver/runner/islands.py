"""The islands of one run between epochs: whose turn it is, who hears from whom, and the best so far.

This is plain data and knows nothing of workers, so a run can be driven from anywhere and moved at any time.
"""

from collections import deque
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..problem.day import Day, Plan
from ..search.algorithms import find, receive, start_chain
from ..search.chain import Chain, Epoch
from ..search.cooperation import LARGEST_TEAM, lighten, regroup
from .pace import CountedPace, Pace, Stride
from .pool.calls import Done
from .settings import Settings
from .topology import SENDERS


class Turn(NamedTuple):
    chain: Chain
    epoch: Epoch


class Step(NamedTuple):
    """An improvement of one island, or with no island a schedule from outside the search."""

    island: int | None
    seconds: float
    evaluations: int
    cost: int
    makespan: int


@dataclass
class _Team:
    """Islands that run each epoch together. Most teams are a single island."""

    number: int
    members: range
    stride: Stride = field(default_factory=Stride)
    epoch: Epoch | None = None
    away: int = 0  # members that have yet to finish `epoch`
    emigrant: Chain | None = None
    gift: Plan | None = None


class Islands:
    def __init__(self, day: Day, settings: Settings, count: int, pace: Pace, bound: int, initial: Plan | None) -> None:
        self.chains: list[Chain] = []
        self.hosts: list[str] = []
        self.trace = [Step(None, 0.0, 0, initial.cost, initial.makespan)] if initial else []
        self.best = initial
        self.bound = bound  # may rise at any moment
        self.pace = pace
        self.in_lockstep = isinstance(pace, CountedPace)
        self._settings = settings
        self._first_bound = bound
        self._best_rank = (initial.cost, -1, -1) if initial else None
        self._division = None if settings.topology == "none" else find(settings.method, day).division(day)
        self._team_size = min(count, LARGEST_TEAM) if self._division else 1
        self._teams: list[_Team] = []
        self._resting: deque[_Team] = deque()
        self._turns: deque[Turn] = deque()
        self._away = 0
        while len(self.chains) < count:
            self._add_team(min(self._team_size, count - len(self.chains)))

    @property
    def solved(self) -> bool:
        """In lockstep only whole rounds count. Otherwise the quickest island would decide between equal schedules."""
        mid_round = self.in_lockstep and (self._away or 0 < len(self._resting) < len(self._teams))
        return self.best is not None and self.best.cost <= self.bound and not mid_round

    @property
    def finished(self) -> bool:
        return self.solved or not (self._away or self._resting)

    @property
    def evaluations(self) -> int:
        return sum(chain.evaluations for chain in self.chains)

    def share(self, now: float) -> float:
        return self.pace.share(self._teams[-1].stride, now)

    def grow(self, count: int) -> None:
        """New islands start from the best schedule so far."""
        while len(self.chains) % self._team_size == 0 and len(self.chains) + self._team_size <= count:
            self._add_team(self._team_size)

    def next_turn(self, day: Day, now: float, workers: int) -> Turn | None:
        while not self._turns and self._resting and not self.solved:
            if self.in_lockstep and self._away:
                break
            for _ in range(len(self._resting) if self.in_lockstep else 1):
                self._launch(day, self._resting.popleft(), now, workers)
        return self._turns.popleft() if self._turns else None

    def end_turn(self, day: Day, done: Done, now: float) -> None:
        chain: Chain = done.value
        team, before = self._teams[chain.island // self._team_size], self.chains[chain.island]
        moves = chain.evaluations - before.evaluations
        if before.best and not chain.best:
            chain = replace(chain, best=before.best, least_overflow=None)
        for evaluations, cost, makespan in chain.improvements:
            since = done.seconds * (chain.evaluations - evaluations) / max(moves, 1)
            self.trace.append(Step(chain.island, max(now - since, 0), evaluations, cost, makespan))
        self.chains[chain.island], self.hosts[chain.island] = chain, done.host
        self._consider(chain, team)
        self._away -= 1
        team.away -= 1
        if team.away == 0:
            assert team.epoch
            team.stride = Stride(
                team.stride.epochs + 1, moves if team.epoch.moves else 0, done.seconds, len(team.members)
            )
            self._rest(day, team, now)

    def offer(self, plan: Plan, now: float) -> None:
        """A schedule from elsewhere. In lockstep it is declined, because its timing would change the answer.

        Nor is a user's algorithm ever credited with one.
        """
        if not (self.in_lockstep or self._settings.plugin) and (self.best is None or plan.cost < self.best.cost):
            self.best, self._best_rank = plan, (plan.cost, -1, -1)
            self.trace.append(Step(None, now, 0, plan.cost, plan.makespan))
            for team in self._teams:
                team.gift = plan

    def replace_best(self, plan: Plan, now: float) -> None:
        """Once the search is over, with one that costs no more."""
        if self.best and self._best_rank and plan.cost < self.best.cost:
            island = self._best_rank[2] if self._best_rank[2] >= 0 else None
            self.trace.append(Step(island, now, 0, plan.cost, plan.makespan))
        self.best = plan

    def _add_team(self, size: int) -> None:
        settings, members = self._settings, range(len(self.chains), len(self.chains) + size)
        algorithm = settings.plugin or settings.algorithm
        self.chains += [start_chain(algorithm, settings.parameters, settings.seed, i, self.best) for i in members]
        self.hosts += [""] * size
        self._teams.append(_Team(len(self._teams), members))
        self._resting.append(self._teams[-1])

    def _launch(self, day: Day, team: _Team, now: float, workers: int) -> None:
        epoch = self.pace.next_epoch(team.stride, now, len(self.chains), workers)
        if epoch is None:
            return
        team.epoch = epoch._replace(bound=self._first_bound if self.in_lockstep else self.bound)
        migrants: list[Chain | Plan | None] = [self._best_sender(team), team.gift]
        for migrant in filter(None, migrants):
            for island in team.members:
                self.chains[island] = receive(day, self.chains[island], migrant)
        team.gift, team.away = None, len(team.members)
        self._away += team.away
        self._turns += (Turn(lighten(self.chains[island]), team.epoch) for island in team.members)

    def _rest(self, day: Day, team: _Team, now: float) -> None:
        members = slice(team.members.start, team.members.stop)
        if self._division and len(team.members) > 1:
            self.chains[members] = regroup(day, self._division, self.chains[members])
        leader = min(self.chains[members], key=_cost)
        team.emigrant = replace(leader, improvements=()) if leader.best and len(self._teams) > 1 else None
        self._resting.append(team)

    def _best_sender(self, team: _Team) -> Chain | None:
        senders = SENDERS[self._settings.topology](team.number, len(self._teams))
        return min(filter(None, (self._teams[sender].emigrant for sender in senders)), key=_cost, default=None)

    def _consider(self, chain: Chain, team: _Team) -> None:
        """Ties go to the earlier epoch, then the lower island, whichever came back first."""
        if chain.best:
            rank = (chain.best.cost, team.stride.epochs, chain.island)
            if self._best_rank is None or rank < self._best_rank:
                self.best, self._best_rank = chain.best, rank


def _cost(chain: Chain) -> float:
    return chain.best.cost if chain.best else float("inf")
