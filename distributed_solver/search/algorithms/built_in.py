"""Our own algorithms. Numba is imported only once one of them runs."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import ClassVar

from ...kernel_cache import fill_cache, is_cached
from ...problem.day import Day, Plan
from ...problem.encoding import encode
from ...problem.features import REAL_DAY_FEATURES
from ...problem.instance import Dock, Instance, Truck
from .. import published
from ..chain import Chain, Epoch, Parameter
from ..islands import migration, teams
from ..published.state import adopt as adopt_published
from ..shop.reduction import as_shop
from .protocol import Algorithm


class Compiled(Algorithm):
    """An algorithm whose epochs run in Numba."""

    module: ClassVar[str]  # within `search`; it has the function `run_epoch`

    def run_epoch(self, day: Day, chain: Chain, epoch: Epoch) -> Chain:
        return import_module(f"..{self.module}", __package__).run_epoch(day, chain, epoch)

    def run_every_kernel(self) -> None:
        self.run_epoch(_little_day(), self.start({"exact_below": 0}, 0, 0, None), Epoch(64, 0, 1))

    def is_compiled(self) -> bool:
        return is_cached(self._source())

    def compile(self) -> None:
        if not is_cached(self._source()):
            fill_cache(self._source(), self.run_every_kernel)
        self.run_every_kernel()  # loads what another process compiled

    def _source(self) -> Path:
        return Path(__file__).parents[1].joinpath(*self.module.split(".")).with_suffix(".py")


class Polishing(Compiled):
    """A makespan counts only the last truck, so the others' waiting is cut afterwards, by the real days' kernels."""

    def polishes(self, day: Day) -> bool:
        if day.real is None:
            return True
        rates = day.real.rates
        others = rates.turnaround.any() or rates.lateness.any() or rates.late_fee.any() or rates.change_fee
        return bool(rates.makespan and not others)

    def polish(self, day: Day, plan: Plan, seed: int, moves: int, seconds: float | None) -> Plan:
        from ..real.local_search.polish import polish

        return polish(day, plan, seed, moves, seconds)

    def is_compiled(self) -> bool:
        return super().is_compiled() and Compiled.is_compiled(REAL_SEARCH)

    def compile(self) -> None:
        super().compile()
        if not isinstance(self, RealSearch):
            REAL_SEARCH.compile()


class LocalSearch(Polishing):
    module = "local_search.epoch"

    def receive(self, day: Day, chain: Chain, sender: Chain | Plan) -> Chain | None:
        return migration.adopt(chain, sender)

    def team_size(self, day: Day, islands: int) -> int:
        return teams.team_size(day, islands)

    def regroup(self, day: Day, team: Sequence[Chain]) -> list[Chain]:
        return teams.regroup(day, team)

    def lighten(self, chain: Chain) -> Chain:
        return teams.lighten(chain)


class ShopSearch(Polishing):
    module = "shop.epoch"

    def suits(self, day: Day) -> bool:
        return as_shop(day) is not None

    def receive(self, day: Day, chain: Chain, sender: Chain | Plan) -> Chain | None:
        return migration.adopt(chain, sender if isinstance(sender, Plan) else replace(sender, state=None))

    def run_every_kernel(self) -> None:
        docks, load = [Dock(name, doors=2, products=[name]) for name in "AB"], {"A": 1, "B": 1}
        day = encode(Instance(docks, [Truck("one", load)], [Truck("two", load, release=2)])).day
        self.run_epoch(day, self.start({}, 0, 0, None), Epoch(4096, 0, 1))


class RealSearch(Polishing):
    module = "real.local_search.epoch"

    def suits(self, day: Day) -> bool:
        return day.real is not None

    def run_every_kernel(self) -> None:
        from ..real.construction.ordering import time_in_order
        from ..real.solution.tables import make_workspace

        super().run_every_kernel()
        time_in_order(make_workspace(_little_day()), False)

    def team_size(self, day: Day, islands: int) -> int:
        return teams.team_size(day, islands)

    def regroup(self, day: Day, team: Sequence[Chain]) -> list[Chain]:
        from ..real.islands.parts import regroup

        return regroup(day, team)

    def receive(self, day: Day, chain: Chain, sender: Chain | Plan) -> Chain | None:
        return migration.adopt(chain, sender)


class Paper(Compiled):
    module = "published.epoch"

    def receive(self, day: Day, chain: Chain, sender: Chain | Plan) -> Chain | None:
        return adopt_published(chain, sender)


def _little_day() -> Day:
    trucks = [Truck("one", {"goods": 2}), Truck("two", {"goods": 1})]
    return encode(Instance([Dock("east"), Dock("west")], trucks, trucks)).day


_COMMON = {
    "exact_below": Parameter(20, 0, 1e6, "days with fewer trucks are searched in the exact stage alone"),
    "heat": Parameter(1, 0.01, 100, "scales every temperature, and divides the length of candidate lists"),
}
_TABU = {
    "tenure": Parameter(5, 0, 1000, "for up to how many more steps than 2 a move may not be taken back"),
    "wear": Parameter(0.1, 0, 100, "how strongly the search avoids moves that it has often made"),
}

REAL_SEARCH = RealSearch("real", _COMMON)

BUILT_IN = (
    LocalSearch("auto", _COMMON, REAL_DAY_FEATURES, (REAL_SEARCH, ShopSearch("shop", _COMMON))),
    LocalSearch("sa", _COMMON, REAL_DAY_FEATURES, (REAL_SEARCH,)),
    LocalSearch("tabu", _COMMON | _TABU, REAL_DAY_FEATURES, (REAL_SEARCH,)),
    *(Paper(name, parameters) for name, parameters in published.PARAMETERS.items()),
)
