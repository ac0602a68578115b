"""Keeps every test, and every process that a test starts, from contacting anyone.

Left alone, a Ray head asks cloud metadata addresses which cloud it is on, unless HOME holds a launcher's
configuration, and reports its use. This runs on import, since Ray reads some variables when it is imported.
"""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from platformdirs import user_cache_path

# Caches are found through HOME, and filling them again takes a while.
os.environ.setdefault("DISTRIBUTED_SOLVER_CACHE", str(user_cache_path("distributed-solver")))
os.environ.setdefault("MPLCONFIGDIR", str(user_cache_path("matplotlib")))

HOME = Path(tempfile.mkdtemp(prefix="test-home-"))
atexit.register(shutil.rmtree, HOME, ignore_errors=True)
(HOME / "ray_bootstrap_config.yaml").write_text("{}\n")

for name in ("RAY_ADDRESS", "RAY_AUTH_MODE", "RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"):
    os.environ.pop(name, None)

os.environ.update(
    HOME=str(HOME),
    RAY_USAGE_STATS_ENABLED="0",
    RAY_USAGE_STATS_REPORT_URL="http://127.0.0.1:9",
    RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0",  # on every system, this keeps listeners on loopback
    RAY_ENABLE_UV_RUN_RUNTIME_ENV="0",
    AWS_EC2_METADATA_DISABLED="true",
    SE_OFFLINE="true",  # Selenium fetches no driver
    no_proxy="127.0.0.1,localhost",  # a proxy would carry even these requests off the machine
)

# These start Ray, solvers, browsers or many processes, and all other tests are marked `quick`.
# With several workers they run first and in this order, so that none is left running alone at the end.
SLOW = (
    "tests/runner/test_cluster.py",
    "tests/bounds/",
    "tests/cluster/",
    "tests/examples/",
    "tests/runner/",
    "tests/test_manual.py::test_the_examples_run",
    "tests/results/test_bucket.py",
    "tests/results/test_survival.py",
    "tests/pictures/test_page.py",
    "tests/reports/test_page.py",
)


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    def rank(item):
        return next((rank for rank, start in enumerate(SLOW) if item.nodeid.startswith(start)), len(SLOW))

    items.sort(key=rank)
    for item in items:
        if rank(item) == len(SLOW):
            item.add_marker(pytest.mark.quick)
