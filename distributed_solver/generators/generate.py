"""Seeded instances, all of which have a valid schedule."""

from random import Random

from ..problem import limits
from ..problem.errors import Faults, InputError
from ..problem.instance import Instance
from ..problem.schedule import Schedule
from ..problem.text import quoted, suggestion
from ..problem.values import as_count
from .corners import corner, corner_size
from .cota import COTA_DOORS, cota_day
from .parts import Size
from .planted import plant
from .random_day import SHAPES, TABLE_1, random_day
from .shifts import SHIFTS, shift, shift_size

REAL_FAMILIES = (*SHIFTS, "corners", "crewed-corners")
FAMILIES = (*SHAPES, "planted", *REAL_FAMILIES, *TABLE_1, *COTA_DOORS)

_DEFAULT_TRUCKS = 40
_CORNER_TRUCKS = (4, 5)
_PLANTED_OUTBOUND_SHARE = 0.56


def generate(
    family: str,
    *,
    trucks: int | None = None,
    seed: int = 0,
    docks: int | None = None,
    doors: int | None = None,
    products: int | None = None,
    name: str | None = None,
) -> Instance:
    """Make a day that has a valid schedule. The same arguments give the same day.

    Args:
        family: One of those that `distributed-solver generate --help` lists, such as "shift".
        trucks: Both sides together; by default 40, and 4 or 5 for corners. In the `cota` families, half of this
            number are inbound, and the recipe draws the number of outbound trucks.
        seed: Chooses the day. The published `cota` days have the seeds 1 to 300.
        docks: How many docks. By default it grows with the trucks.
        doors: How many doors each side of a dock can use. By default it grows with the trucks.
        products: How many products. By default it grows with the trucks.
        name: The day's name. By default it is made of the family, the trucks on a side and the seed.
    """
    if family not in FAMILIES:
        hint = suggestion(str(family), FAMILIES) or f"; the families are {', '.join(FAMILIES)}"
        raise InputError(f"unknown family {quoted(family)}{hint}")
    given = _checked(trucks=trucks, docks=docks, doors=doors, products=products)
    if family in REAL_FAMILIES:
        return real_day(family, seed=seed, name=name, **given)[0]
    if family in COTA_DOORS:
        inbound = given.pop("trucks", _DEFAULT_TRUCKS) // 2
        if given:
            raise InputError(f"{family} follows a published recipe, so {' and '.join(given)} cannot be set")
        return cota_day(family, name or f"{family}-{inbound}-{seed}", inbound, _seed(seed))
    random = _random(family, seed)
    suffix = f"-seed{seed}" if seed else ""
    if family in TABLE_1:
        if given:
            raise InputError(f"{family} has the size that the paper gives it, so {' and '.join(given)} cannot be set")
        return random_day(random, name or family + suffix, *TABLE_1[family])
    size = _size(family, **given)
    name = name or f"{family}-{(size.inbound + size.outbound) // 2}{suffix}"
    return plant(random, name, size)[0] if family == "planted" else random_day(random, name, size, SHAPES[family])


def planted_optimum(*, seed: int = 0, **sizes: int) -> Schedule:
    """The schedule from which `generate("planted", ...)` with the same arguments was built."""
    return plant(_random("planted", seed), "planted", _size("planted", **_checked(**sizes)))[1]


def real_day(family: str, *, seed: int = 0, name: str | None = None, **sizes: int) -> tuple[Instance, Schedule]:
    """A day of one of the `REAL_FAMILIES` as `generate` makes it, and the valid schedule from which it was built."""
    random, given = _random(family, seed), _checked(**sizes)
    trucks = given.pop("trucks", random.choice(_CORNER_TRUCKS) if family.endswith("corners") else _DEFAULT_TRUCKS)
    name = name or f"{family}-{trucks // 2}{f'-seed{seed}' if seed else ''}"
    if family.endswith("corners"):
        return corner(random, name, corner_size(trucks, **given), is_crewed=family != "corners")
    return shift(random, family, name, shift_size(family, trucks, **given))


def _random(family: str, seed: int) -> Random:
    return Random(f"{family} {_seed(seed)}")


def _seed(seed: object) -> int:
    faults = Faults()
    number = faults.attempt("seed", as_count, seed, 0, 2**64 - 1)
    faults.raise_any()
    return number or 0


def _checked(**sizes: int | None) -> dict[str, int]:
    ranges = {
        "trucks": (2, limits.MOST_TRUCKS),
        "docks": (1, limits.MOST_DOCKS),
        "doors": (1, limits.MOST_DOORS),
        "products": (1, limits.MOST_PRODUCTS),
    }
    faults = Faults()
    given = {key: faults.attempt(key, as_count, n, *ranges[key]) or 0 for key, n in sizes.items() if n is not None}
    faults.raise_any()
    return given


def _size(family: str, trucks: int = _DEFAULT_TRUCKS, docks: int = 0, doors: int = 0, products: int = 0) -> Size:
    """A door serves about 6 trucks on a day of 40, and 13 on a day of 5,000."""
    outbound = min(round(trucks * _PLANTED_OUTBOUND_SHARE), trucks - 1) if family == "planted" else trucks // 2
    inbound = trucks - outbound
    if family == "single" and docks > 1:
        raise InputError("the family single has one dock; open is the same with more")
    docks = docks or (1 if family == "single" else min(round(1.1 * outbound**0.28), products or trucks))
    doors = doors or max(1, round(outbound**0.86 / 4.2 / docks))
    products = products or (3 if family == "few" else max(round(1.55 * outbound**0.71), docks))
    if family == "planted" and (min(inbound, outbound) < docks * doors or products < docks):
        raise InputError("a planted day needs a truck each way for every door, and a product for every dock")
    return Size(inbound, outbound, docks, doors, products)
