"""What a day asks for beyond the paper's. Each algorithm, bound and model declares which of these it knows."""

from collections.abc import Collection
from enum import Enum

from .errors import InputError
from .instance import Instance
from .text import quoted


class Feature(Enum):
    """Each value is the name of a field, or of a term of the objective."""

    DUE = "due"
    COST_WEIGHT = "cost_weight"
    VISIT_TIME = "visit_time"  # above 0 for some truck
    HANDLING_TIME = "handling_time"  # a truck's own
    SHARED_DOORS = "shared_doors"
    NO_INBOUND_DOORS = "inbound_doors"  # none at some dock
    NO_OUTBOUND_DOORS = "outbound_doors"
    CLOSED = "closed"
    STOCK = "stock"
    SURPLUS = "allow_surplus"
    SHORTAGE = "allow_shortage"
    NOW = "now"
    PINNED = "pinned"
    ANNOUNCED = "announced"
    LATENESS = "lateness"
    LATE_TRUCKS = "late_trucks"
    TURNAROUND = "turnaround"
    CHANGES = "changes"
    CREW = "crew"
    BREAKS = "breaks"
    DOOR_TYPE = "door_type"
    AFTER = "after"
    BOOKING = "booking"  # a truck without a load


# This list is closed. A new rule never joins it, so whoever declares it refuses that rule until it is added by name.
REAL_DAY_FEATURES = frozenset(
    {
        *(Feature.DUE, Feature.COST_WEIGHT, Feature.VISIT_TIME, Feature.HANDLING_TIME),
        *(Feature.SHARED_DOORS, Feature.NO_INBOUND_DOORS, Feature.NO_OUTBOUND_DOORS, Feature.CLOSED),
        *(Feature.STOCK, Feature.SURPLUS, Feature.SHORTAGE, Feature.NOW, Feature.PINNED, Feature.ANNOUNCED),
        *(Feature.LATENESS, Feature.LATE_TRUCKS, Feature.TURNAROUND, Feature.CHANGES),
    }
)

_WORDING = {
    Feature.HANDLING_TIME: "a truck's own handling_time",
    Feature.NO_INBOUND_DOORS: "inbound_doors of 0",
    Feature.NO_OUTBOUND_DOORS: "outbound_doors of 0",
    Feature.BOOKING: "bookings (trucks without a load)",
} | {Feature(term): f"{term} in the objective" for term in ("lateness", "late_trucks", "turnaround", "changes")}


def features(instance: Instance) -> frozenset[Feature]:
    """Those that bear on which schedules are valid or best. With none, the cost is a multiple of the makespan."""
    known = vars(instance)  # kept as a cached_property would be, since every layer asks
    if "_features" not in known:
        known["_features"] = _used(instance)
    return known["_features"]


def _used(instance: Instance) -> frozenset[Feature]:
    trucks, docks, terms = [*instance.inbound, *instance.outbound], instance.docks, _terms(instance)
    paces = {instance.pace(truck) for truck in trucks}
    reads_due = bool(terms & {Feature.LATENESS, Feature.LATE_TRUCKS})
    weighed = [truck for truck in trucks if Feature.TURNAROUND in terms or (reads_due and truck.due is not None)]
    earliest = min([truck.release for truck in trucks] + [visit.start for visit in instance.pinned])
    used = {
        Feature.DUE: reads_due and any(truck.due is not None for truck in trucks),
        Feature.COST_WEIGHT: any(truck.cost_weight != 1 for truck in weighed),
        Feature.VISIT_TIME: any(fixed for fixed, _ in paces),
        Feature.HANDLING_TIME: any(each != instance.handling_time for _, each in paces),
        Feature.SHARED_DOORS: any(dock.shared_doors for dock in docks),
        Feature.NO_INBOUND_DOORS: not all(dock.door_count("inbound") for dock in docks),
        Feature.NO_OUTBOUND_DOORS: not all(dock.door_count("outbound") for dock in docks),
        Feature.CLOSED: any(dock.closed for dock in docks),
        Feature.STOCK: any(dock.stock for dock in docks),
        Feature.SURPLUS: instance.allow_surplus and instance.supply() - instance.demand(),
        Feature.SHORTAGE: instance.allow_shortage and instance.demand() - instance.supply(),
        Feature.NOW: instance.now is not None and instance.now > earliest,
        Feature.PINNED: instance.pinned,
        Feature.ANNOUNCED: instance.announced and Feature.CHANGES in terms,
        Feature.CREW: any(dock.roster for dock in docks) and any(truck.crew for truck in trucks),
        Feature.BREAKS: any(dock.breaks for dock in docks),
        Feature.DOOR_TYPE: any(truck.door_type for truck in trucks),
        Feature.AFTER: any(truck.after for truck in trucks),
        Feature.BOOKING: any(truck.is_booking for truck in trucks),
    }
    return frozenset(terms | {feature for feature, is_used in used.items() if is_used})


def _terms(instance: Instance) -> set[Feature]:
    """A term that is always 0 changes nothing beside the makespan. Without that, it is all the cost there is."""
    terms = {Feature(term) for term in instance.weights if term != "makespan"}
    if "makespan" in instance.weights:
        if all(truck.due is None for truck in (*instance.inbound, *instance.outbound)):
            terms -= {Feature.LATENESS, Feature.LATE_TRUCKS}
        if not instance.announced:
            terms -= {Feature.CHANGES}
    return terms


def require_known(instance: Instance, known: Collection[Feature], who: str) -> None:
    """Refuse a day that `who`, such as "the paper's model", would answer wrongly."""
    if unknown := features(instance).difference(known):
        names = ", ".join(_WORDING.get(feature, feature.value) for feature in Feature if feature in unknown)
        raise InputError(f"{quoted(instance.name)}: {who} cannot take a day with {names}")
