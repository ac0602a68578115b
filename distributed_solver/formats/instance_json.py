"""Instances, and sites (instances without their trucks), as JSON."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from ..problem.errors import Faults, InputError
from ..problem.instance import DOCK_FIELDS, SETTINGS, SIDES, TRUCK_FIELDS, Dock, Instance, Truck
from ..problem.values import as_tuple
from .json_text import dump_object, parse_object, require_fields

T = TypeVar("T")

_FIELDS = [*SETTINGS, "docks", *SIDES]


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
    return dump_object(_site_document(instance) | trucks)


def site_to_json(instance: Instance) -> str:
    return dump_object(_site_document(instance))


def _site_document(instance: Instance) -> dict[str, Any]:
    document = {key: getattr(instance, key) for key in SETTINGS if key not in ("clock", "first_day")}
    if instance.clock:
        document["clock"] = True
    if instance.first_day:
        document["first_day"] = instance.first_day.isoformat()
    docks = [{key: getattr(dock, key) for key in DOCK_FIELDS} for dock in instance.docks]
    return document | {"docks": [{key: value for key, value in dock.items() if value is not None} for dock in docks]}


def instance_from_json(text: str, *, name: str = "day", site: Site | None = None) -> Instance:
    """`name` is used if the text gives none, and `site` if it lists only trucks."""
    document, faults = parse_object(text), Faults()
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
    return Instance(site.docks, inbound, outbound, **{"name": name, **site.settings})


def site_from_json(text: str) -> Site:
    """A whole instance serves too: its trucks are left aside."""
    document, faults = parse_object(text), Faults()
    faults.attempt("", require_fields, document, ["docks"], _FIELDS)
    site = _site(document, faults)
    faults.raise_any()
    return require_sound(site)


def require_sound(site: Site) -> Site:
    """Find a site's faults now, so that they are not blamed on the table of trucks."""
    trucks = [Truck("any", {"any": 1})]
    Instance(site.docks, trucks, trucks, **site.settings)
    return site


def _site(document: dict[str, Any], faults: Faults) -> Site:
    return Site(_records(document, "docks", Dock, ["name"], DOCK_FIELDS, faults), _settings(document, faults))


def _settings(document: dict[str, Any], faults: Faults) -> dict[str, Any]:
    given = {key: document[key] for key in SETTINGS if key in document}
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
