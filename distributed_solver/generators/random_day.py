"""Days of random truckloads. Each has a valid schedule, since floors are never smaller than one such schedule needs."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from random import Random

from ..problem.instance import Dock, Instance, Truck
from .parts import Load, Size, dock_name, named_load, product_names, split, spread

_SHARE_AT_OPENING = 0.35  # of the trucks, released at time 0


@dataclass(frozen=True)
class Shape:
    """What tells one family of random days from another."""

    truckload: float = 26  # units on an inbound truck, on average
    handling: float = 2
    travel: int = 12
    changeover: int = 6
    transfer: int = 8
    sharing: float = 0.45  # the chance that a dock handles a product whose home it is not
    floor: float | None = 2.7  # truckloads of floor space for each door
    outbound_lines: tuple[int, ...] = (2, 2, 2, 3, 3, 4)
    latest_release: tuple[float, float] = (0.6, 0.8)  # inbound and outbound, as shares of a door's work
    unequal_doors: bool = False
    travel_matrix: bool = False


SHAPES = {
    "open": Shape(sharing=1),
    "zoned": Shape(),
    "single": Shape(sharing=1, floor=1.75),
    "roomy": Shape(floor=None),
    "tight": Shape(floor=1),
    "unequal": Shape(unequal_doors=True),
    "matrix": Shape(travel_matrix=True),
    "bulk": Shape(truckload=2600, handling=0.02),
    "few": Shape(sharing=0.6),
}

_PAPER = Shape(handling=1, changeover=1, transfer=1, outbound_lines=(3, 4, 5), latest_release=(0.2, 0.4))

# The paper's Table 1 gives trucks each way, products and units. Docks, doors, floors and travel are our own choice.
_TABLE_1 = [
    # inbound, outbound, products, units, docks, doors, floor, travel
    (3, 4, 4, 140, 2, 1, None, 3),
    (3, 4, 5, 64, 2, 2, 0.6, 2),
    (3, 4, 8, 180, 3, 1, 0.8, 4),
    (3, 4, 9, 188, 2, 1, 0.9, 5),
    (3, 4, 10, 444, 3, 1, None, 11),
    (5, 4, 6, 1030, 2, 2, 0.75, 24),
    (6, 4, 8, 491, 3, 1, 1.2, 12),
    (5, 7, 10, 430, 3, 2, 0.6, 10),
    (6, 7, 10, 2020, 2, 2, 1, 48),
    (6, 11, 15, 1252, 3, 1, 1.2, 30),
]

TABLE_1 = {
    f"table1-{number:02}": (
        Size(inbound, outbound, docks, doors, products),
        replace(_PAPER, truckload=units / inbound, floor=floor, travel=travel, sharing=0.55),
    )
    for number, (inbound, outbound, products, units, docks, doors, floor, travel) in enumerate(_TABLE_1, 1)
}


def random_day(random: Random, name: str, size: Size, shape: Shape) -> Instance:
    units = round(shape.truckload * size.inbound)
    doors = [(_doors(random, size, shape), _doors(random, size, shape)) for _ in range(size.docks)]
    wanted = [shape.floor * shape.truckload * sum(pair) / 2 if shape.floor else math.inf for pair in doors]
    floors = Floors(
        [product % size.docks for product in random.sample(range(size.products), size.products)], size.docks
    )
    inbound = mixed_loads(random, spread(random, units, size.inbound), size.products)
    outbound = outbound_loads(
        random, inbound, spread(random, units, size.outbound), shape.outbound_lines, floors, wanted
    )

    products = product_names(size.products)
    docks = [
        Dock(
            dock_name(dock),
            capacity=max(round(wanted[dock]), floors.peak[dock]) if shape.floor else None,
            products=_handled(random, dock, floors.home, products, shape.sharing),
            doors=doors[dock][0],
            outbound_doors=doors[dock][1] if shape.unequal_doors else None,
        )
        for dock in range(size.docks)
    ]
    work = (shape.handling * units + shape.changeover * size.inbound) / (size.docks * size.doors)
    latest_inbound, latest_outbound = (work * share for share in shape.latest_release)
    return Instance(
        docks,
        _named_trucks(random, "R", _released(random, inbound, latest_inbound), products),
        _named_trucks(random, "S", _released(random, outbound, latest_outbound), products),
        name=name,
        handling_time=shape.handling,
        travel_time=_travel_matrix(random, docks, shape.travel) if shape.travel_matrix else shape.travel,
        changeover_time=shape.changeover,
        transfer_time=shape.transfer,
    )


def _doors(random: Random, size: Size, shape: Shape) -> int:
    reach = math.ceil(0.7 * size.doors) if shape.unequal_doors else 0
    return max(1, size.doors + random.randint(-reach, reach))


def _handled(random: Random, dock: int, home: list[int], products: list[str], sharing: float) -> list[str] | None:
    if sharing >= 1:
        return None
    return [
        name for name, its_home in zip(products, home, strict=True) if its_home == dock or random.random() < sharing
    ]


def _released(random: Random, loads: list[Load], latest: float) -> list[tuple[int, Load]]:
    return [(0 if random.random() < _SHARE_AT_OPENING else round(random.random() * latest), load) for load in loads]


def _travel_matrix(random: Random, docks: list[Dock], typical: int) -> dict[str, dict[str, int]]:
    """Distances on a map, each way with a detour of its own, so that a direct trip is not always the quickest."""
    places = {dock.name: (random.uniform(0, 3 * typical), random.uniform(0, 3 * typical)) for dock in docks}
    return {
        origin: {
            target: math.ceil(math.dist(here, there) * random.uniform(0.7, 1.6))
            for target, there in places.items()
            if target != origin
        }
        for origin, here in places.items()
    }


def _named_trucks(random: Random, prefix: str, trucks: Iterable[tuple[int, Load]], products: list[str]) -> list[Truck]:
    """Trucks in order of release, which must not betray the order in which their loads were made."""
    ordered = sorted(trucks, key=lambda truck: (truck[0], random.random()))
    return [Truck(f"{prefix}{n}", named_load(load, products), release) for n, (release, load) in enumerate(ordered, 1)]


def mixed_loads(random: Random, sizes: list[int], products: int) -> list[Load]:
    """Loads of three to six products, or of more where some product would go unused."""
    unused, loads = random.sample(range(products), products), []
    for index, size in enumerate(sizes):
        fair_share = -(-len(unused) // (len(sizes) - index))
        lines = min(max(random.choice((3, 4, 4, 4, 5, 5, 6)), fair_share), products, size)
        chosen = {unused.pop() for _ in range(min(lines, len(unused)))}
        while len(chosen) < lines:
            chosen.add(random.randrange(products))
        loads.append(dict(zip(sorted(chosen), split(random, size, lines), strict=True)))
    return loads


@dataclass
class Floors:
    """Stock while trucks are served one at a time, with each product kept at its home dock."""

    home: list[int]  # [product]
    docks: int

    def __post_init__(self) -> None:
        self.stock = [0] * len(self.home)
        self.present: list[list[int]] = [[] for _ in range(self.docks)]  # products in stock at each dock
        self.held = [0] * self.docks
        self.peak = [0] * self.docks

    def overfull(self, load: Load, wanted: list[float]) -> int | None:
        """A dock that should be relieved before this load comes in."""
        arriving: Counter[int] = Counter()
        for product, units in load.items():
            arriving[self.home[product]] += units
        return next((d for d, units in arriving.items() if self.held[d] and self.held[d] + units > wanted[d]), None)

    def put(self, load: Load) -> None:
        for product, units in load.items():
            dock = self.home[product]
            if not self.stock[product]:
                self.present[dock].append(product)
            self.stock[product] += units
            self.held[dock] += units
            self.peak[dock] = max(self.peak[dock], self.held[dock])

    def take(self, random: Random, size: int, lines: int, first_dock: int | None) -> Load:
        """A load of about so many lines; of more, where stock runs short."""
        load: Counter[int] = Counter()
        shares, dock = split(random, size, min(lines, size)), first_dock
        while shares:
            if dock is None:
                (dock,) = random.choices(range(self.docks), self.held)
            product, units = self._withdraw(random, dock, share := shares.pop())
            load[product] += units
            if units < share:
                shares.append(share - units + (shares.pop() if shares else 0))
            dock = None
        return dict(load)

    def _withdraw(self, random: Random, dock: int, wanted: int) -> tuple[int, int]:
        # Preferring large stocks leaves few crumbs for the last trucks.
        present = self.present[dock]
        index = max((random.randrange(len(present)) for _ in range(3)), key=lambda i: self.stock[present[i]])
        product = present[index]
        units = min(wanted, self.stock[product])
        self.stock[product] -= units
        self.held[dock] -= units
        if not self.stock[product]:
            present[index] = present[-1]
            present.pop()
        return product, units


def outbound_loads(
    random: Random, inbound: list[Load], sizes: list[int], lines: tuple[int, ...], floors: Floors, wanted: list[float]
) -> list[Load]:
    """Loads that take everything away, keeping each floor near `wanted`.

    Serving the trucks in this order is a valid schedule for any capacities of at least `floors.peak`.
    """
    waiting, loads = list(sizes), []
    for load in inbound:
        while (dock := floors.overfull(load, wanted)) is not None and sum(floors.held) >= waiting[-1]:
            loads.append(floors.take(random, waiting.pop(), random.choice(lines), dock))
        floors.put(load)
    return loads + [floors.take(random, size, random.choice(lines), None) for size in waiting]
