"""A site file in JSON. Unlike an instance, it may give closures, `now` and pinned visits as clock times."""

from collections.abc import Iterator
from typing import Any

from ...problem.dock import CLOSURE_KEYS
from ...problem.errors import Faults
from ...problem.instance import SIDES, Dock
from ...problem.records import require_fields
from ..source import current_file, note
from ..typed_site import TypedClosure, TypedSite, typed_time
from .instance import site_from_document
from .text import parse_object


def site_from_json(text: str) -> TypedSite:
    """A whole instance serves too: its trucks are left aside."""
    document, faults, later = parse_object(text), Faults(), dict[str, Any]()
    if any(document.get(side) for side in SIDES):
        note("", "is read as a site, so its trucks are not used.")
    if isinstance(document.get("now"), str):
        later["now"] = faults.attempt("now", typed_time, document.pop("now"), "now")
    if _has_text(document.get("pinned"), ("start", "end")):
        later["pinned"] = document.pop("pinned")
        for number, visit in _objects(later["pinned"]):
            visit |= _times(visit, ("start", "end"), f"pinned: entry {number + 1}", faults)
    docks = _objects(document.get("docks"))
    closed = {index: dock.pop("closed") for index, dock in docks if _has_text(dock.get("closed"), ("from", "to"))}
    site = site_from_document(document, faults)
    faults.raise_any()
    closures = [
        faults.attempt(place := f"docks[{index}]: closed: entry {number}", _closure, site.docks[index], entry, place)
        for index, entries in closed.items()
        for number, entry in enumerate(entries, 1)
    ]
    faults.raise_any()
    return TypedSite(site.docks, site.settings | later, closures=[*filter(None, closures)]).require_sound()


def _objects(node: object) -> Iterator[tuple[int, dict[str, Any]]]:
    return ((i, item) for i, item in enumerate(node if isinstance(node, list) else ()) if isinstance(item, dict))


def _has_text(node: object, keys: tuple[str, str]) -> bool:
    return any(isinstance(item.get(key), str) for _, item in _objects(node) for key in keys)


def _times(entry: dict[str, Any], keys: tuple[str, str], place: str, faults: Faults) -> dict[str, Any]:
    texts = (key for key in keys if isinstance(entry.get(key), str))
    return {key: faults.attempt(f"{place}: {key}", typed_time, entry[key], f"{place}: {key}") for key in texts}


def _closure(dock: Dock, entry: object, place: str) -> TypedClosure:
    given, faults = require_fields(entry, ["from", "to"], CLOSURE_KEYS), Faults()
    values: list[Any] = [
        faults.attempt(key, typed_time, given[key], f"{place}: {key}")
        if key in ("from", "to") and isinstance(given[key], str)
        else faults.attempt(key, normaliser, given.get(key))
        for key, normaliser in CLOSURE_KEYS.items()
    ]
    faults.raise_any()
    start, end, side, door = values
    closure = TypedClosure(dock.name, start, end, side, door, current_file(), place)
    closure.require_door(dock)
    return closure
