"""Instances, and sites (instances without their trucks), as JSON."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Any, TypeVar
from unicodedata import normalize

from ...problem.errors import Faults, InputError
from ...problem.instance import DOCK_FIELDS, SETTINGS, SIDES, TRUCK_FIELDS, Break, Closure, Dock, Instance, Truck
from ...problem.times import MINUTES_A_DAY
from ...problem.values import as_tuple, collector_paused, require_fields, total
from ..names import by_accents, with_references_spelt
from .text import dump_object, parse_object

T = TypeVar("T")

_FIELDS = [*SETTINGS, "docks", *SIDES]
_ALWAYS_WRITTEN = ["name", "handling_time", "travel_time", "changeover_time", "transfer_time"]


@dataclass(frozen=True)
class Site:
    """Docks, and those keyword arguments of `Instance` that were given."""

    docks: list[Dock]
    settings: dict[str, Any]


@collector_paused()
def instance_to_json(instance: Instance, *, notes: bool = False) -> str:
    """The same text for the same instance, however it was read.

    Stores know an instance by this text, so a field of a real day is written only where it is given.
    The trucks' `notes` change no schedule, and are written only on request.
    """
    trucks = {side: [_truck(truck, notes) for truck in instance.trucks(side)] for side in SIDES}
    settings = _written_settings(instance)
    if instance.clock:
        settings["clock"] = True
    if instance.first_day:
        settings["first_day"] = instance.first_day.isoformat()
    settings |= _given(utc_offset=instance.utc_offset)
    return dump_object(settings | _docks(instance) | trucks | _commitments(instance))


def site_to_json(instance: Instance) -> str:
    return dump_object(site_settings(instance) | _docks(instance) | _commitments(instance))


def site_settings(instance: Instance) -> dict[str, Any]:
    """The settings that a table of trucks does not imply. Without a date, they serve tomorrow's table too."""
    settings = _written_settings(instance)
    if instance.first_day and min(truck.release for side in SIDES for truck in instance.trucks(side)) >= MINUTES_A_DAY:
        settings |= {"clock": True, "first_day": instance.first_day.isoformat()}
    return settings | _given(utc_offset=instance.utc_offset)


def _written_settings(instance: Instance) -> dict[str, Any]:
    settings = {key: getattr(instance, key) for key in _ALWAYS_WRITTEN}
    for key in ("visit_time", "allow_surplus", "allow_shortage", "objective"):
        if value := getattr(instance, key):
            settings[key] = value
    starts = instance.day_starts
    day_starts = f"{starts // 60:02}:{starts % 60:02}" if isinstance(starts, int) else starts
    return settings | _given(now=instance.now, day_starts=day_starts)


def _commitments(instance: Instance) -> dict[str, Any]:
    lists = {"pinned": [*map(vars, instance.pinned)], "announced": [*map(vars, instance.announced)]}
    return {key: entries for key, entries in lists.items() if entries}


def _truck(truck: Truck, notes: bool) -> dict[str, Any]:
    return _given(
        name=truck.name,
        release=truck.release,
        due=truck.due,
        cost_weight=None if truck.cost_weight == 1 else truck.cost_weight,
        visit_time=truck.visit_time,
        handling_time=truck.handling_time,
        crew=None if truck.crew == 1 else truck.crew,
        door_type=truck.door_type,
        after=truck.after and truck.after._asdict(),
        load=truck.load or None,
        notes=(notes and truck.notes) or None,
    )


def _docks(instance: Instance) -> dict[str, Any]:
    def written(dock: Dock) -> dict[str, Any]:
        fields = {key: getattr(dock, key) for key in DOCK_FIELDS}
        fields |= {key: fields[key] or None for key in ("stock", "door_types", "door_names")}
        fields |= {"closed": [*map(_closure, dock.closed)] or None, "breaks": [*map(_span, dock.breaks)] or None}
        if isinstance(dock.crew, Sequence):
            fields["crew"] = [{"from": step.start, "size": step.size} for step in dock.crew]
        return _given(**fields)

    return {"docks": [*map(written, instance.docks)]}


def _closure(closure: Closure) -> dict[str, Any]:
    return _span(closure) | _given(side=closure.side, door=closure.door)


def _span(span: Break | Closure) -> dict[str, Any]:
    return {"from": span.start, "to": span.end}


def _given(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def instance_from_json(text: str) -> Instance:
    return instance_from_document(parse_object(text), None, "day")


@collector_paused()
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
    inbound, outbound = (_records(document, side, Truck, ["name"], TRUCK_FIELDS, faults) for side in SIDES)
    faults.raise_any()
    trucks = _with_needs_spelt({"inbound": inbound, "outbound": outbound}, site.docks)
    settings = with_references_spelt(site.settings, site.docks, trucks, by_accents)
    return Instance(**_with_accents_alike({"name": name, **settings, "docks": site.docks, **trucks}))


def _with_needs_spelt(trucks: dict[str, list[Truck]], docks: Sequence[Dock]) -> dict[str, list[Truck]]:
    """`after` and `door_type` find their truck and their doors however the accents are stored."""
    door_type = by_accents(kind for dock in docks for kind in dock.door_types)
    names = cache(lambda side: by_accents(truck.name for truck in trucks[side]))

    def spelt(truck: Truck) -> Truck:
        after = truck.after and truck.after._replace(truck=names(truck.after.side)(truck.after.truck))
        kind = truck.door_type and door_type(truck.door_type)
        is_same = (after, kind) == (truck.after, truck.door_type)
        return truck if is_same else replace(truck, after=after, door_type=kind)

    return {side: [*map(spelt, some)] for side, some in trucks.items()}


def _with_accents_alike(fields: dict[str, Any]) -> dict[str, Any]:
    """Names in JSON stay as they are, since programs join on them. But a product cannot be two for its accents."""
    loaded = {key: fields.get(key, ()) for key in (*SIDES, "pinned")}
    names = {name for records in loaded.values() for record in records for name in record.load}
    names.update(name for dock in fields["docks"] for name in (*(dock.products or ()), *dock.stock))
    forms = Counter(normalize("NFC", name) for name in names)
    if len(forms) == len(names):
        return fields
    spelt = {name: normalize("NFC", name) if forms[normalize("NFC", name)] > 1 else name for name in names}.__getitem__
    respelt = {key: [replace(one, load=_goods_spelt(one.load, spelt)) for one in loaded[key]] for key in loaded}
    return fields | respelt | {"docks": with_products_spelt(fields["docks"], spelt)}


def _goods_spelt(goods: Mapping[str, int], spelt: Callable[[str], str]) -> Counter[str]:
    return total({spelt(product): units} for product, units in goods.items())


def with_products_spelt(docks: Sequence[Dock], spelt: Callable[[str], str]) -> list[Dock]:
    return [
        replace(dock, products=dock.products and [*map(spelt, dock.products)], stock=_goods_spelt(dock.stock, spelt))
        for dock in docks
    ]


def site_from_document(document: dict[str, Any], faults: Faults) -> Site:
    faults.attempt("", require_fields, document, [], _FIELDS)
    return _site(document, faults)


def require_sound(site: Site) -> Site:
    """Find a site's faults now, so that they are not blamed on the table of trucks."""
    trucks = [Truck("any", {"any": 1}, visit_time=1, crew=0)]
    without_trucks: dict[str, Any] = {"allow_surplus": True, "pinned": (), "announced": ()}
    Instance(site.docks or [Dock("any")], trucks, trucks, **site.settings | without_trucks)
    return site


def _site(document: dict[str, Any], faults: Faults) -> Site:
    docks = _records(document, "docks", Dock, ["name"], DOCK_FIELDS, faults)
    return Site(docks, with_references_spelt(_settings(document, faults), docks, {}, by_accents))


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
