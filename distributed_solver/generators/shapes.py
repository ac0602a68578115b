"""What tells one family of random days from another."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Size:
    inbound: int
    outbound: int
    docks: int
    doors: int  # on each side of a dock; on average, where doors are unequal
    products: int


@dataclass(frozen=True)
class Shape:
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
