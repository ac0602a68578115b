"""Our own algorithms. Their kernels are imported only once one of them runs."""

from importlib import import_module
from pathlib import Path
from typing import ClassVar

from ...kernel_cache import fill_cache, is_cached
from ...problem.day import Day, Plan
from ...problem.encoding import encode
from ...problem.features import REAL_DAY_FEATURES, Feature
from ...problem.instance import Dock, Instance, Truck
from .. import parts, published, settings
from ..chain import Chain, Epoch, Parameter
from ..cooperation import Division
from ..published.state import adopt as adopt_published
from ..shop.reduction import as_shop
from ..timing import is_makespan_only
from .protocol import Algorithm

# A rule joins these only once the exact timetable keeps it. Until then, a day with it is refused.
_KNOWN_RULES = REAL_DAY_FEATURES | {Feature.CREW, Feature.BREAKS, Feature.DOOR_TYPE, Feature.AFTER, Feature.BOOKING}


class Compiled(Algorithm):
    """An algorithm whose epochs run in Numba."""

    module: ClassVar[str]  # within `search`; it has the function `run_epoch`, and imports every kernel

    def run_epoch(self, day: Day, chain: Chain, epoch: Epoch) -> Chain:
        return import_module(f"..{self.module}", __package__).run_epoch(day, chain, epoch)

    def run_every_kernel(self) -> None:
        docks, load = [Dock(name, doors=2, products=[name]) for name in "AB"], {"A": 1, "B": 1}
        shop = encode(Instance(docks, [Truck("one", load)], [Truck("two", load, release=2)])).day
        self.run_epoch(shop, self.start({}, 0, 0, None), Epoch(4096, 0, 1))

    def is_compiled(self) -> bool:
        return is_cached(self._source())

    def compile(self) -> None:
        if not is_cached(self._source()):
            fill_cache(self._source(), self.run_every_kernel)
        self.run_every_kernel()  # loads what another process compiled

    def _source(self) -> Path:
        return Path(__file__).parents[1].joinpath(*self.module.split(".")).with_suffix(".py")


class Polishing(Compiled):
    """A makespan counts only the last truck, so the others' waiting is cut afterwards."""

    def polishes(self, day: Day) -> bool:
        return is_makespan_only(day)

    def polish(self, day: Day, plan: Plan, seed: int, moves: int, seconds: float | None) -> Plan:
        from ..polish import polish

        return polish(day, plan, seed, moves, seconds)


class LocalSearch(Polishing):
    module = "engine"

    def run_every_kernel(self) -> None:
        from ..engine import run_every_kernel

        run_every_kernel()

    def division(self, day: Day) -> Division | None:
        return parts if len(day.release) >= settings.SHARED_TRUCKS else None


class ShopSearch(Polishing):
    module = "shop.epoch"

    def suits(self, day: Day) -> bool:
        return as_shop(day) is not None

    def is_compiled(self) -> bool:
        return super().is_compiled() and ENGINE.is_compiled()

    def compile(self) -> None:
        super().compile()
        ENGINE.compile()  # for the polish


class Published(Compiled):
    module = "published.epoch"

    def receive(self, day: Day, chain: Chain, sender: Chain | Plan) -> Chain | None:
        return adopt_published(chain, sender)


_COMMON = {
    "exact_below": Parameter(
        settings.EXACT_BELOW, 0, 1e6, "days with fewer trucks are searched in the exact view alone"
    ),
    "heat": Parameter(1, 0.01, 100, "scales every temperature, and divides the length of candidate lists"),
}
_TABU = {
    "tenure": Parameter(5, 0, 1000, "for up to how many more steps than 2 a move may not be taken back"),
    "wear": Parameter(0.1, 0, 100, "how strongly the search avoids moves that it has often made"),
}

ENGINE = LocalSearch("sa", _COMMON, _KNOWN_RULES)

BUILT_IN = (
    LocalSearch("auto", _COMMON, _KNOWN_RULES, (ShopSearch("shop", _COMMON),)),
    ENGINE,
    LocalSearch("tabu", _COMMON | _TABU, _KNOWN_RULES),
    *(Published(name, parameters) for name, parameters in published.PARAMETERS.items()),
)
