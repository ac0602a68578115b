"""Schedules to and from files, by suffix."""

from pathlib import Path

from ..problem.instance import Instance
from ..problem.schedule import Schedule
from .atomic import write_atomically
from .schedule_json import schedule_from_json, schedule_to_json
from .source import decode, faults_of, read_bytes

SCHEDULE_SUFFIXES = (".json",)


def read_schedule(path: str | Path, instance: Instance) -> Schedule:
    with faults_of(path):
        return schedule_from_json(decode(read_bytes(path)))


def write_schedule(instance: Instance, schedule: Schedule, path: str | Path) -> None:
    write_atomically(path, schedule_to_json(instance, schedule).encode())
