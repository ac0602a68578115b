"""Instances to and from files, by suffix."""

from pathlib import Path

from ..problem.instance import Instance
from .atomic import write_atomically
from .instance_json import instance_from_json, instance_to_json
from .source import decode, faults_of, read_bytes

INSTANCE_SUFFIXES = (".json",)


def read_instance(path: str | Path, *, site: str | Path | None = None) -> Instance:
    with faults_of(path):
        return instance_from_json(decode(read_bytes(path)), name=Path(path).stem)


def write_instance(instance: Instance, path: str | Path) -> list[Path]:
    write_atomically(path, instance_to_json(instance).encode())
    return [Path(path)]


def convert(source: str | Path, target: str | Path, *, site: str | Path | None = None) -> None:
    write_instance(read_instance(source, site=site), target)
