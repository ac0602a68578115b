"""Visits that are taken as the past only because their time has come, though they cannot have gone as planned."""

from collections.abc import Collection
from dataclasses import dataclass, fields

from ...problem.description import Description
from ...problem.rules import at_the_doors, on_the_floors
from ...problem.schedule import Visit
from ...problem.text import printable

_MOST_SHOWN = 10
_DOORS, _STOCK, _CLOSURES = 5, 6, 8  # the rules that can keep a truck from starting


@dataclass(frozen=True)
class _AssumptionsJudged(Description):
    """A day on which the checker judges just the visits that are assumed."""

    assumed: Collection[Visit] = ()

    def is_past(self, visit: Visit) -> bool:
        return visit not in self.assumed


def doubts(day: Description, assumed: Collection[Visit]) -> list[str]:
    judged = _AssumptionsJudged(
        **{field.name: getattr(day, field.name) for field in fields(Description)}, assumed=assumed
    )
    past = sorted(filter(day.is_past, day.pinned), key=lambda visit: visit.start)
    broken = [*at_the_doors(judged, past), *on_the_floors(judged, past)]
    found = [printable(f"taken as the past: {text}.") for rule, text in broken if rule in (_DOORS, _STOCK, _CLOSURES)]
    if not found:
        return []
    more = [f"and {len(found) - _MOST_SHOWN:,} more like these."] if len(found) > _MOST_SHOWN else []
    return [*found[:_MOST_SHOWN], *more, "if such a visit has not begun, type 'no' as its actual start."]
