"""Days of random truckloads. Each has a valid schedule, since floors are never smaller than one such schedule needs."""

import math
from random import Random

from ..problem.instance import Dock, Instance
from .cargo import Floors, Load, mixed_loads, outbound_loads, spread
from .naming import dock_name, named_trucks, product_names
from .shapes import Shape, Size

_SHARE_AT_OPENING = 0.35  # of the trucks, released at time 0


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
        named_trucks(random, "R", _released(random, inbound, latest_inbound), products),
        named_trucks(random, "S", _released(random, outbound, latest_outbound), products),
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
