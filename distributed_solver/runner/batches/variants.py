"""Experiments on the day: each combination of the values of `--vary`, applied to a day."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from numbers import Integral, Real
from typing import Any

from ...problem.errors import InputError
from ...problem.instance import DOCK_FIELDS, SETTINGS, Instance
from ...problem.text import listed, quoted, shortened, suggestion
from .plan import listed_values

Variant = Mapping[str, Any]  # a value for each field, which is `FIELD` or `DOCK.FIELD`

# Those that hold one number or switch.
_OF_THE_DAY = (
    *("handling_time", "travel_time", "changeover_time", "transfer_time", "visit_time"),
    *("allow_surplus", "allow_shortage"),
)
_OF_A_DOCK = ("doors", "inbound_doors", "outbound_doors", "shared_doors", "capacity", "crew")
_MAY_BE_UNLIMITED = ("capacity", "crew")


def variants_of(vary: Mapping[str, Any] | None) -> list[Variant]:
    """Without fields to vary, there is one variant, which changes nothing."""
    if not (vary is None or isinstance(vary, Mapping)):
        raise InputError(f"vary must be a dict of fields and their values, not {shortened(vary)}")
    values = {field: _checked_values(field, listed_values(given)) for field, given in (vary or {}).items()}
    fields = sorted(values)
    return [dict(zip(fields, chosen, strict=True)) for chosen in product(*map(values.__getitem__, fields))]


def _checked_values(field: str, values: list[Any]) -> list[Any]:
    dock, _, name = str(field).rpartition(".")
    known = _OF_A_DOCK if dock else (*_OF_THE_DAY, *_OF_A_DOCK)
    if name not in known:
        hint = suggestion(name, known) or f"; choose from {', '.join(known)}"
        raise InputError(f"--vary: {quoted(name)} is no field of {'a dock' if dock else 'a day'} that can vary{hint}")
    if not values:
        raise InputError(f"--vary: {quoted(field)} has no values")
    try:
        return list(dict.fromkeys(_checked_value(name, value) for value in values))
    except InputError as error:
        raise InputError(f"--vary {quoted(field)}: {error}") from None


def _checked_value(name: str, value: Any) -> Any:
    if name in _MAY_BE_UNLIMITED and (value is None or str(value).lower() in ("unlimited", "none", "null")):
        return None
    if not isinstance(value, Real):
        kind = "true or false" if name.startswith("allow") else "a number"
        raise InputError(f"must be {kind}{' or unlimited' * (name in _MAY_BE_UNLIMITED)}, not {shortened(repr(value))}")
    checked = (DOCK_FIELDS if name in _OF_A_DOCK else SETTINGS)[name](value)
    return checked if isinstance(checked, Integral) else float(checked)


def varied(instance: Instance, variant: Variant) -> Instance:
    """Raises `InputError` if that gives no valid day."""
    settings = {field: value for field, value in variant.items() if field in _OF_THE_DAY}
    changes: dict[str, dict[str, Any]] = {dock.name: {} for dock in instance.docks}
    # A field of one dock outranks that of all docks, and a side's own count of doors outranks `doors`.
    for field in sorted(variant.keys() - settings.keys(), key=lambda field: ("." in field, field)):
        dock, _, name = field.rpartition(".")
        if dock and dock not in changes:
            hint = suggestion(dock, changes) or f"; it has {listed([quoted(other) for other in changes])}"
            raise InputError(f"there is no dock {quoted(dock)}{hint}")
        for target in [dock] if dock else changes:
            if name == "doors":  # or a side's own count would leave it without effect
                changes[target] |= {"inbound_doors": None, "outbound_doors": None}
            changes[target][name] = variant[field]
    return replace(instance, docks=[replace(dock, **changes[dock.name]) for dock in instance.docks], **settings)
