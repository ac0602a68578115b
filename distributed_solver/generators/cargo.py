"""Random loads that balance, and floors on which they are known to fit."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from random import Random

Load = dict[int, int]  # units by product number


def split(random: Random, total: int, parts: int) -> list[int]:
    """Random positive numbers that add up to `total`."""
    cuts = sorted(random.sample(range(1, total), parts - 1))
    return [end - start for start, end in pairwise([0, *cuts, total])]


def spread(random: Random, total: int, parts: int, variation: float = 0.3) -> list[int]:
    """Positive numbers near their mean that add up to `total`."""
    sizes = [total // parts + (index < total % parts) for index in range(parts)]
    for giver in range(parts):
        units = min(random.randint(0, round(variation * total / parts)), sizes[giver] - 1)
        sizes[giver] -= units
        sizes[(giver + 1) % parts] += units
    random.shuffle(sizes)
    return sizes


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
