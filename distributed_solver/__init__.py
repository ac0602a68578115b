"""Schedule trucks across a network of multi-door cross-docks.

Only the names in `__all__` are public. Each loads on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .bounds.bound import bound
    from .formats.instances import convert, read_instance, write_instance
    from .formats.plans.schedules import read_schedule, write_schedule
    from .generators.generate import generate
    from .pictures.plot import plot
    from .problem.errors import InputError
    from .problem.instance import Announcement, Break, Closure, CrewStep, Dock, Instance, Truck
    from .problem.rules import check, cost
    from .problem.schedule import Schedule, Visit
    from .reports import report
    from .results.query import export, query
    from .results.result import Result
    from .runner.batch import batch
    from .runner.replan import replan
    from .runner.solve import solve
    from .search.decoder import Decoder
    from .simulation.simulate import simulate

__version__ = "0.3.0"

_MODULES = {
    "bounds.bound": ["bound"],
    "formats.instances": ["convert", "read_instance", "write_instance"],
    "formats.plans.schedules": ["read_schedule", "write_schedule"],
    "pictures.plot": ["plot"],
    "reports": ["report"],
    "problem.errors": ["InputError"],
    "generators.generate": ["generate"],
    "problem.instance": ["Announcement", "Break", "Closure", "CrewStep", "Dock", "Instance", "Truck"],
    "problem.rules": ["check", "cost"],
    "problem.schedule": ["Schedule", "Visit"],
    "results.query": ["export", "query"],
    "results.result": ["Result"],
    "runner.batch": ["batch"],
    "runner.replan": ["replan"],
    "runner.solve": ["solve"],
    "search.decoder": ["Decoder"],
    "simulation.simulate": ["simulate"],
}

__all__ = [
    "Announcement",
    "Break",
    "Closure",
    "CrewStep",
    "Decoder",
    "Dock",
    "InputError",
    "Instance",
    "Result",
    "Schedule",
    "Truck",
    "Visit",
    "batch",
    "bound",
    "check",
    "convert",
    "cost",
    "export",
    "generate",
    "plot",
    "query",
    "read_instance",
    "read_schedule",
    "replan",
    "report",
    "simulate",
    "solve",
    "write_instance",
    "write_schedule",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
