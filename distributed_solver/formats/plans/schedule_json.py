"""Schedules as JSON. Other programs may add keys, so unknown ones are passed over."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, get_args
from unicodedata import normalize

from ...planning.review import ASSUMED, notices, shortages
from ...problem.cost import cost, terms
from ...problem.errors import Faults, InputError
from ...problem.instance import SIDES, Instance
from ...problem.schedule import Schedule, Status, Visit, as_cost, visit_from
from ...problem.values import as_flag, as_objective, as_signed_time, as_time, as_tuple, optional, require_fields
from ..json.text import dump_object, parse_object
from ..source import note
from ..times.plan import from_own_start, own_start
from .marks import NOT_YET, Typed, marked, merged, merged_notes, notes_on, typed_for

_FIGURES = {
    "makespan": ("stated_makespan", as_signed_time),
    "lower_bound": ("lower_bound", as_cost),
}


def schedule_to_json(instance: Instance, schedule: Schedule) -> str:
    def written(visit: Visit) -> dict[str, Any]:
        entries = typed_for(schedule, visit)._asdict() | {"notes": notes_on(schedule, visit) or None}
        return vars(visit) | {key: value for key, value in entries.items() if value is not None}

    told = {"short": shortages(instance, schedule), "notices": notices(instance, schedule)} if schedule.visits else {}
    return dump_object(
        {
            "instance": instance.name,
            "status": schedule.status,
            "makespan": schedule.makespan,
            "cost": cost(instance, schedule.visits) if schedule.visits else None,
            "lower_bound": schedule.lower_bound,
            "objective": instance.weights,
            "terms": terms(instance, schedule.visits) if schedule.visits else None,
            **{key: value for key, value in told.items() if value},
            **own_start(instance),
            **({} if schedule.now is None else {"now": schedule.now}),
            "visits": [*map(written, schedule.visits)],
            **({"previous": [*map(vars, schedule.previous)]} if schedule.previous else {}),
        }
    )


def schedule_from_json(text: str, instance: Instance) -> Schedule:
    document, faults = parse_object(text), Faults()
    if "docks" in document and "visits" not in document:
        raise InputError("this is an instance, where a schedule with 'visits' is expected")
    require_fields(document, ["visits"], None)
    visits = _visits(document, "visits", instance, faults)
    fields: dict[str, Any] = {
        field: faults.attempt(key, normaliser, document[key])
        for key, (field, normaliser) in _FIGURES.items()
        if document.get(key) is not None
    }
    with suppress(InputError):  # another program may mean something else by these keys
        fields["stated_objective"] = as_objective(document.get("objective"))
    with suppress(InputError):
        fields["stated_cost"] = as_cost(document.get("cost"))
    if "stated_cost" not in fields and document.get("cost") is not None:
        note("cost", "is not a number, so it is not checked.")
    with suppress(InputError):
        fields["now"] = as_time(document.get("now"))
    with suppress(InputError, KeyError, TypeError):
        fields["assumptions"] = as_tuple(document["notices"][ASSUMED], str)
    if "now" in fields:
        fields["previous"] = _visits(document, "previous", instance, faults)
    faults.raise_any()
    entries = [
        (visit.call, faults.attempt(f"visits[{index}]", _typed, item) or Typed())
        for index, (visit, item) in enumerate(zip(visits, document["visits"], strict=True))
        if not item.keys().isdisjoint(Typed._fields)
    ]
    faults.raise_any()
    status: Status = document["status"] if document.get("status") in get_args(Status) else "feasible"
    fields["notes"] = merged_notes(
        ((visit.side, visit.truck), {heading: str(text) for heading, text in item["notes"].items()})
        for visit, item in zip(visits, document["visits"], strict=True)
        if isinstance(item.get("notes"), dict)
    )
    schedule = marked(instance, Schedule(visits, status=status, **fields), merged(entries))
    return from_own_start(instance, schedule, document)


def _visits(document: dict[str, Any], key: str, instance: Instance, faults: Faults) -> list[Visit]:
    items = faults.attempt(key, as_tuple, document.get(key, ())) or ()
    visits = [faults.attempt(f"{key}[{index}]", visit_from, item) for index, item in enumerate(items)]
    return _respelt([*filter(None, visits)], instance)


def _typed(item: dict[str, Any]) -> Typed:
    start, end, pinned, load_confirmed = map(item.get, Typed._fields)
    faults = Faults()
    typed = Typed(
        NOT_YET if start == NOT_YET else faults.attempt("actual_start", optional(as_time), start),
        NOT_YET if end == NOT_YET else faults.attempt("actual_end", optional(as_time), end),
        faults.attempt("pinned", optional(as_flag), pinned) or None,
        faults.attempt("load_confirmed", optional(as_flag), load_confirmed) or None,
    )
    faults.raise_any()
    return typed


def _respelt(visits: list[Visit], instance: Instance) -> list[Visit]:
    """Names as the instance has them, where an editor has stored their accents in another way."""
    trucks = [truck for side in SIDES for truck in instance.trucks(side)]
    known = {name for truck in trucks for name in (truck.name, *truck.load)} | {dock.name for dock in instance.docks}
    forms = {normalize("NFC", name): name for name in known}

    def spelt(name: str) -> str:
        return name if name in known else forms.get(normalize("NFC", name), name)

    def respelt(visit: Visit) -> Visit:
        load = {spelt(product): units for product, units in visit.load.items()}
        return replace(visit, truck=spelt(visit.truck), dock=spelt(visit.dock), load=load)

    return [visit if known.issuperset((visit.truck, visit.dock, *visit.load)) else respelt(visit) for visit in visits]
