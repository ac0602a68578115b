"""Schedules as JSON. Other programs may add keys, so unknown ones are passed over."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, get_args
from unicodedata import normalize

from ..problem.cost import cost, terms
from ..problem.errors import Faults, InputError
from ..problem.instance import SIDES, Instance
from ..problem.objective import as_objective
from ..problem.records import require_fields
from ..problem.schedule import VISIT_FIELDS, Schedule, Status, Visit, as_cost
from ..problem.values import as_signed_time, as_tuple
from .json_text import dump_object, parse_object

_FIGURES = {
    "makespan": ("stated_makespan", as_signed_time),
    "cost": ("stated_cost", as_cost),
    "lower_bound": ("lower_bound", as_cost),
}


def schedule_to_json(instance: Instance, schedule: Schedule) -> str:
    return dump_object(
        {
            "instance": instance.name,
            "status": schedule.status,
            "makespan": schedule.makespan,
            "cost": cost(instance, schedule.visits) if schedule.visits else None,
            "lower_bound": schedule.lower_bound,
            "objective": instance.weights,
            "terms": terms(instance, schedule.visits) if schedule.visits else None,
            "visits": [{key: getattr(visit, key) for key in VISIT_FIELDS} for visit in schedule.visits],
        }
    )


def schedule_from_json(text: str, instance: Instance) -> Schedule:
    document, faults, visits = parse_object(text), Faults(), []
    if "docks" in document and "visits" not in document:
        raise InputError("this is an instance, where a schedule with 'visits' is expected")
    require_fields(document, ["visits"], None)
    for index, item in enumerate(faults.attempt("visits", as_tuple, document["visits"]) or ()):
        try:
            fields = require_fields(item, VISIT_FIELDS, None)
            visits.append(Visit(**{key: fields[key] for key in VISIT_FIELDS}))
        except InputError as error:
            faults.include(f"visits[{index}]", error)
    figures: dict[str, Any] = {
        field: faults.attempt(key, normaliser, document[key])
        for key, (field, normaliser) in _FIGURES.items()
        if document.get(key) is not None
    }
    faults.raise_any()
    with suppress(InputError):  # another program may mean something else by this key
        figures["stated_objective"] = as_objective(document.get("objective"))
    status: Status = document["status"] if document.get("status") in get_args(Status) else "feasible"
    return Schedule(_respelt(visits, instance), status=status, **figures)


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
