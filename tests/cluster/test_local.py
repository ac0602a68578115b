"""cluster/local.py, run as a user would."""

import os
import secrets
import signal
import subprocess
import sys
import time
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pytest

from distributed_solver import generate, write_instance

LOCAL = Path(__file__).parents[2] / "cluster" / "local.py"
PATIENCE = 300

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads its processes' environments and sockets")


class Launch:
    """Whatever the command starts inherits a mark, by which it is found even as an orphan."""

    def __init__(self, folder, *arguments):
        self.mark, self.results = secrets.token_hex(8), folder / "results"
        write_instance(generate("zoned", trucks=40), folder / "day.json")
        self.process = subprocess.Popen(
            [sys.executable, LOCAL, "day.json", *arguments],
            cwd=folder,
            env={**os.environ, "LAUNCH_MARK": self.mark, "SPT_NOENV": "1"},  # or Ray's process titles overwrite it
            start_new_session=True,
        )

    def processes(self):
        everything = psutil.process_iter(["environ", "cmdline", "name"])
        return [process for process in everything if (process.info["environ"] or {}).get("LAUNCH_MARK") == self.mark]

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert self.process.poll() is None and time.monotonic() < deadline
            time.sleep(0.3)

    def statuses(self):
        with suppress(FileNotFoundError):  # the store may not exist yet, or be merging its files
            files = self.results.glob("runs/*.parquet")
            return {status for file in files for status in pq.read_table(file)["status"].to_pylist()}
        return set()

    def connections(self):
        for process in self.processes():
            with suppress(psutil.Error):
                yield from process.net_connections()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes():
            with suppress(psutil.Error):
                process.kill()
        self.process.wait()


def is_loopback(host):
    address = ip_address(host)
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def test_a_batch_runs_on_three_private_nodes_and_ctrl_c_saves_it_and_leaves_nothing(tmp_path):
    with Launch(tmp_path, "--seeds", "10000", "--time-limit", "0.5") as launch:
        launch.wait_until(launch.statuses)
        launch.wait_until(
            lambda: sum("ray::Worker" in " ".join(p.info["cmdline"] or []) for p in launch.processes()) >= 2
        )

        nodes = [process.environ() for process in launch.processes() if process.info["name"] == "raylet"]
        assert [node["RAY_AUTH_MODE"] for node in nodes] == ["token"] * 3
        hosts = {end.ip for link in launch.connections() for end in (link.laddr, link.raddr) if end}
        assert hosts and all(map(is_loopback, hosts))
        # Ray's API server is what would ask cloud metadata addresses.
        assert not any("dashboard.py" in " ".join(process.info["cmdline"] or []) for process in launch.processes())

        os.killpg(launch.process.pid, signal.SIGINT)  # as a terminal does
        assert launch.process.wait(PATIENCE) == 130
        assert launch.processes() == []
    assert not Path(nodes[0]["RAY_TMPDIR"]).exists()
    assert {"feasible", "optimal"} & launch.statuses()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_cluster_that_is_still_starting_ends_with_the_command(tmp_path, number):
    with Launch(tmp_path) as launch:
        launch.wait_until(lambda: any(process.info["name"] == "gcs_server" for process in launch.processes()))
        os.killpg(launch.process.pid, number)
        assert launch.process.wait(PATIENCE) == (130 if number == signal.SIGINT else -number)
        deadline = time.monotonic() + 30  # well before Ray's processes would give up by themselves
        while launch.processes():
            assert time.monotonic() < deadline
            time.sleep(0.2)
