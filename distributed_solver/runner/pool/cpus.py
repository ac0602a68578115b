"""How many cores this process may keep busy."""

import math
import os
from contextlib import suppress
from pathlib import Path

import psutil


def usable_cpus() -> int:
    """A job scheduler or a container may allow fewer than the machine has."""
    process = psutil.Process()
    cpus = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # without a quota, the file is missing or says "max"
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cpus = min(cpus, math.ceil(quota / period))
    return cpus
