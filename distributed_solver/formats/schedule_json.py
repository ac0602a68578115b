"""Schedules as JSON. Other programs may add keys, so unknown ones are passed over."""

from ..problem.errors import Faults, InputError
from ..problem.instance import Instance
from ..problem.schedule import VISIT_FIELDS, Schedule, Visit
from ..problem.values import as_signed_time, as_tuple
from .json_text import dump_object, parse_object, require_fields


def schedule_to_json(instance: Instance, schedule: Schedule) -> str:
    return dump_object(
        {
            "instance": instance.name,
            "status": schedule.status,
            "makespan": schedule.makespan,
            "lower_bound": schedule.lower_bound,
            "visits": [{key: getattr(visit, key) for key in VISIT_FIELDS} for visit in schedule.visits],
        }
    )


def schedule_from_json(text: str) -> Schedule:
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
    makespan, lower_bound = (
        None if document.get(key) is None else faults.attempt(key, as_signed_time, document[key])
        for key in ("makespan", "lower_bound")
    )
    faults.raise_any()
    status = document.get("status") or "feasible"
    return Schedule(visits, status=status, lower_bound=lower_bound, stated_makespan=makespan)
