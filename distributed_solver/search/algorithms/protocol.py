"""What the runner asks of an algorithm, ours or a user's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from numbers import Real
from typing import Any

from ...problem.day import Day, Plan
from ...problem.errors import InputError
from ...problem.features import Feature
from ..chain import Chain, Epoch, Parameter
from ..cooperation import Division, adopt


@dataclass(frozen=True)
class Algorithm:
    """Only `run_epoch` must be written. Methods are pure functions, so any worker may run them, or run them again."""

    name: str
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    features: frozenset[Feature] = frozenset()  # the rules that it or its specialists know beyond a paper day's
    specialists: Sequence["Algorithm"] = ()  # the first that `suits` a day runs its chains instead

    def suits(self, day: Day) -> bool:
        """Asked of a specialist at every epoch, so it must be quick."""
        return True

    def takes(self, parameter: str) -> bool:
        return parameter in self.parameters

    def check_parameters(self, parameters: Mapping[str, Any]) -> None:
        known = self.parameters
        for name, value in parameters.items():
            if name not in known:
                hint = "".join(f" Did you mean {match!r}?" for match in get_close_matches(str(name), known, 1))
                raise InputError(f"{self.name} has no parameter {name!r}; it has {', '.join(known)}.{hint}")
            least, most = known[name].least, known[name].most
            if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
                raise InputError(f"parameter {name} of {self.name} must be from {least:g} to {most:g}, not {value!r}")

    def start(self, parameters: Mapping[str, Any], seed: int, island: int, initial: Plan | None) -> Chain:
        """A chain before its first epoch. `parameters` holds those that differ from the defaults."""
        defaults = {name: parameter.default for name, parameter in self.parameters.items()}
        return Chain(self.name, {**defaults, **parameters}, seed, island, best=initial)

    def run_epoch(self, day: Day, chain: Chain, epoch: Epoch) -> Chain:
        """The chain after `epoch`. Its first epoch also builds a start, even with no moves."""
        raise NotImplementedError

    def receive(self, day: Day, chain: Chain, sender: Chain | Plan) -> Chain | None:
        """The chain with what it takes from another island or from a schedule, or None if it takes nothing.

        Only an algorithm that looks into a migrant's state has to write this.
        """
        return adopt(chain, sender)

    def division(self, day: Day) -> Division | None:
        """How a team can share one solution, if that pays on this day."""
        return None

    def polishes(self, day: Day) -> bool:
        """Whether a last share of the run is kept for `polish`."""
        return False

    def polish(self, day: Day, plan: Plan, seed: int, moves: int, seconds: float | None) -> Plan:
        """A plan that costs no more, and is better in what the cost does not count."""
        return plan

    def is_compiled(self) -> bool:
        """Whether `compile` will be quick."""
        return True

    def compile(self) -> None:
        """Whatever a process should do before the clock starts."""

    def release(self) -> None:
        """End whatever it has running. No epoch of it will be asked for again."""
