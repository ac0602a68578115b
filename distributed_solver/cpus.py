"""How many cores this process may keep busy."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

_CONTROL_GROUPS, _MEMBERSHIPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cpus() -> int:
    """A job scheduler or a container may allow fewer than the machine has."""
    process = psutil.Process()
    cpus = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else os.cpu_count() or 1
    return min([cpus, *filter(None, map(_quota, _control_groups()))])


def cpus_of_ray_task() -> int:
    """What the caller holds if it is itself a Ray task or actor, and at least 1. Otherwise 0."""
    if ray := sys.modules.get("ray"):
        with suppress(AssertionError, AttributeError):  # how a driver and a ray:// client say that they are no task
            if ray.is_initialized():
                return max(int(ray.get_runtime_context().get_assigned_resources().get("CPU", 0)), 1)
    return 0


def _control_groups() -> Iterator[Path]:
    """A quota may be set on this process's group or on any above it. A container sees its own as the root."""
    yield from (_CONTROL_GROUPS, _CONTROL_GROUPS / "cpu")
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = PurePosixPath(name.lstrip("/"))
                yield from (_CONTROL_GROUPS / controllers / level for level in (group, *group.parents))


def _quota(group: Path) -> int | None:
    """Without one, the files are missing, or say "max" in version 2 and -1 in version 1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((group / name).read_text() for name in names).split())
            return math.ceil(quota / period) if quota > 0 else None
    return None
