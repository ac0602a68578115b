"""Numbered trucks, docks and products, given their names."""

from collections.abc import Iterable
from random import Random

from ..problem.instance import Truck
from .cargo import Load


def product_names(count: int) -> list[str]:
    return [f"P{number:0{max(2, len(str(count)))}}" for number in range(1, count + 1)]


def dock_name(dock: int) -> str:
    return f"D{dock + 1}"


def named_load(load: Load, products: list[str]) -> dict[str, int]:
    return {products[product]: units for product, units in sorted(load.items())}


def named_trucks(random: Random, prefix: str, trucks: Iterable[tuple[int, Load]], products: list[str]) -> list[Truck]:
    """Trucks in order of release, which must not betray the order in which their loads were made."""
    ordered = sorted(trucks, key=lambda truck: (truck[0], random.random()))
    return [Truck(f"{prefix}{n}", named_load(load, products), release) for n, (release, load) in enumerate(ordered, 1)]
