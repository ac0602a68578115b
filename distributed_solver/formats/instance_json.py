"""Instances, and sites (instances without their trucks), as JSON."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypeVar
from unicodedata import normalize

from ..problem.errors import Faults, InputError
from ..problem.instance import DOCK_FIELDS, SETTINGS, SIDES, TRUCK_FIELDS, Dock, Instance, Truck
from ..problem.times import MINUTES_A_DAY
from ..problem.values import as_tuple
from .json_text import dump_object, parse_object, require_fields

T = TypeVar("T")

_FIELDS = [*SETTINGS, "docks", *SIDES]
_TIMES_AND_NAME = [key for key in SETTINGS if key not in ("clock", "first_day")]


@dataclass(frozen=True)
class Site:
    """Docks, and those keyword arguments of `Instance` that were given."""

    docks: list[Dock]
    settings: dict[str, Any]


def instance_to_json(instance: Instance) -> str:
    """The same text for the same instance, however it was read."""
    trucks = {
        side: [{"name": truck.name, "release": truck.release, "load": truck.load} for truck in instance.trucks(side)]
        for side in SIDES
    }
    settings = {key: getattr(instance, key) for key in _TIMES_AND_NAME}
    if instance.clock:
        settings["clock"] = True
    if instance.first_day:
        settings["first_day"] = instance.first_day.isoformat()
    return dump_object(settings | _docks(instance) | trucks)


def site_to_json(instance: Instance) -> str:
    return dump_object(site_settings(instance) | _docks(instance))


def site_settings(instance: Instance) -> dict[str, Any]:
    """The settings that a table of trucks does not imply. Without a date, they serve tomorrow's table too."""
    settings = {key: getattr(instance, key) for key in _TIMES_AND_NAME}
    if instance.first_day and min(truck.release for side in SIDES for truck in instance.trucks(side)) >= MINUTES_A_DAY:
        settings |= {"clock": True, "first_day": instance.first_day.isoformat()}
    return settings


def _docks(instance: Instance) -> dict[str, Any]:
    docks = [{key: getattr(dock, key) for key in DOCK_FIELDS} for dock in instance.docks]
    return {"docks": [{key: value for key, value in dock.items() if value is not None} for dock in docks]}


def instance_from_json(text: str) -> Instance:
    return instance_from_document(parse_object(text), None, "day")


def instance_from_document(document: dict[str, Any], site: Site | None, name: str) -> Instance:
    """`name` is used if the document gives none, and `site` if it lists only trucks."""
    faults = Faults()
    if "visits" in document:
        raise InputError("this is a schedule, where an instance is expected")
    if "docks" in document and document.keys() <= {*SETTINGS, "docks"}:
        raise InputError("there are no inbound and outbound trucks; if this is a site, give it with --site")
    if site is None or "docks" in document:
        faults.attempt("", require_fields, document, ["docks", *SIDES], _FIELDS)
        site = _site(document, faults)
    else:
        faults.attempt("", require_fields, document, SIDES, _FIELDS)
        site = Site(site.docks, site.settings | _settings(document, faults))
    inbound, outbound = (_records(document, side, Truck, ["name", "load"], TRUCK_FIELDS, faults) for side in SIDES)
    faults.raise_any()
    docks, inbound, outbound = _with_accents_alike(site.docks, inbound, outbound)
    return Instance(docks, inbound, outbound, **{"name": name, **site.settings})


def _with_accents_alike(docks: list[Dock], *sides: list[Truck]) -> tuple[list[Any], ...]:
    """Names in JSON stay as they are, since programs join on them. But a product cannot be two for its accents."""
    names = {name for trucks in sides for truck in trucks for name in truck.load}
    names.update(name for dock in docks for name in dock.products or ())
    forms = Counter(normalize("NFC", name) for name in names)
    if len(forms) == len(names):
        return docks, *sides
    spelt = {name: normalize("NFC", name) if forms[normalize("NFC", name)] > 1 else name for name in names}

    def respelt(truck: Truck) -> Truck:
        load: Counter[str] = Counter()
        for name, units in truck.load.items():
            load[spelt[name]] += units
        return replace(truck, load=load)

    return with_products_spelt(docks, spelt.__getitem__), *([*map(respelt, trucks)] for trucks in sides)


def with_products_spelt(docks: Sequence[Dock], spelt: Callable[[str], str]) -> list[Dock]:
    return [dock if dock.products is None else replace(dock, products=[*map(spelt, dock.products)]) for dock in docks]


def site_from_json(text: str) -> Site:
    """A whole instance serves too: its trucks are left aside."""
    document, faults = parse_object(text), Faults()
    faults.attempt("", require_fields, document, [], _FIELDS)
    site = _site(document, faults)
    faults.raise_any()
    return require_sound(site)


def require_sound(site: Site) -> Site:
    """Find a site's faults now, so that they are not blamed on the table of trucks."""
    trucks = [Truck("any", {"any": 1})]
    Instance(site.docks or [Dock("any")], trucks, trucks, **site.settings)
    return site


def _site(document: dict[str, Any], faults: Faults) -> Site:
    return Site(_records(document, "docks", Dock, ["name"], DOCK_FIELDS, faults), _settings(document, faults))


def _settings(document: dict[str, Any], faults: Faults) -> dict[str, Any]:
    given = {key: document[key] for key in SETTINGS if key in document}
    if given.get("name") in (None, ""):
        given.pop("name", None)
    if isinstance(given.get("first_day"), str):
        with suppress(ValueError):  # text that is left is refused below
            given["first_day"] = date.fromisoformat(given["first_day"])
    return {key: faults.attempt(key, SETTINGS[key], value) for key, value in given.items()}


def _records(
    document: dict[str, Any],
    key: str,
    build: Callable[..., T],
    required: Collection[str],
    known: Collection[str],
    faults: Faults,
) -> list[T]:
    records = []
    for index, item in enumerate(faults.attempt(key, as_tuple, document.get(key, [])) or ()):
        try:
            records.append(build(**require_fields(item, required, known)))
        except InputError as error:
            faults.include(f"{key}[{index}]", error)
    return records
