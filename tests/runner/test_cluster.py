"""A real cluster of several nodes, with authentication on, losing an actor, a node and the driver."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
import psutil
import pytest

from distributed_solver import InputError, batch, solve
from distributed_solver.runner.pool import proxy
from distributed_solver.runner.pool import workers as workers_module
from distributed_solver.runner.pool.workers import Workers
from tests.runner import algorithms
from tests.runner.support import (
    COMMAND,
    PATIENCE,
    actors_under,
    alive,
    easy_day,
    hard_day,
    rows,
    run,
    saved,
    solved_on,
    started,
    visits_by_seed,
    wait_until,
)


class Cluster:
    def __init__(self, process):
        self.process = process
        self.address, self.jobs_address, self.client_address = process.stdout.readline().split()
        self.nodes = []

    def add_node(self, **variables):
        print(json.dumps(variables), file=self.process.stdin, flush=True)
        self.nodes.append(psutil.Process(int(self.process.stdout.readline())))

    def kill_node(self):
        raylet = self.nodes.pop()
        for process in [raylet, *raylet.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


@pytest.fixture(scope="module")
def cluster():
    script = Path(__file__).with_name("loopback_cluster.py")
    # pytest's own folders are too long for the paths of Ray's sockets.
    with (
        tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as folder,
        psutil.Popen(
            [sys.executable, "-P", script],
            env={**os.environ, "RAY_TMPDIR": folder},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process,
    ):
        cluster = Cluster(process)
        cluster.add_node()
        yield cluster


def test_a_node_that_joins_gets_work_and_killing_it_does_not_change_a_counted_run(cluster):
    def kill_new_node(run, *_):
        if len(cluster.nodes) == 2 and run.islands.evaluations:
            cluster.kill_node()

    notices = []
    with Workers(None, cluster.address, ["auto"], notices.append) as workers:
        workers.employ(3)
        workers.join_cluster(lambda: False)
        assert workers.count == 1
        cluster.add_node()
        wait_until(lambda: workers.actors == 2, lambda: workers.wait(0.1))
        result = solved_on(workers, kill_new_node, iterations=200_000, islands=3)
    assert result.schedule == solve(hard_day(), iterations=200_000, islands=3, workers=1, milp=False).schedule
    assert notices == ["A worker was lost. Another takes over its work."]


def test_a_batch_that_loses_an_actor_and_then_its_driver_resumes_to_the_same_runs(cluster, tmp_path):
    store, day = tmp_path / "results", saved(hard_day(), tmp_path / "day.json")
    options = ["--iterations", 4000, "--islands", 2]
    with started("batch", day, *options, "--seeds", 20_000, "--address", cluster.address, cwd=tmp_path) as driver:
        wait_until(lambda: actors_under(cluster.process, ".call"))[0].kill()
        next(line for line in driver.stderr if "worker was lost" in line)
        wait_until(lambda: rows(store))
    before = {row["run_id"]: row["seed"] for row in rows(store)}
    assert duckdb.sql(f"select count(*) from '{store}/runs/*.parquet'").fetchall() == [(len(before),)]

    seeds = max(before.values()) + 5
    done = run(
        "batch", day, *options, "--seeds", seeds, cwd=tmp_path, env={**os.environ, "RAY_ADDRESS": cluster.address}
    )
    assert done.returncode == 0, done.stderr
    assert sorted(row["seed"] for row in rows(store)) == list(range(seeds))
    assert set(before) < {row["run_id"] for row in rows(store)}
    assert Counter(row["run_id"] for row in rows(store, "chains")) == {row["run_id"]: 2 for row in rows(store)}
    batch(day, iterations=4000, islands=2, seeds=seeds, workers=1, results=tmp_path / "undisturbed")
    assert visits_by_seed(store) == visits_by_seed(tmp_path / "undisturbed")


OWN = """
import os, helper

def search(day, run):
    assert "RAY_RAYLET_PID" in os.environ, "not on a node"
    for line in range(3000):
        print("line", run.seed, line)
    return os._exit(7) if run.seed else helper.in_turn(day, 1)
"""


def test_a_users_algorithm_runs_on_nodes_that_lack_its_files_and_all_that_it_prints_arrives(cluster, tmp_path, capfd):
    (tmp_path / "own.py").write_text(OWN)
    (tmp_path / "helper.py").write_text(Path(algorithms.__file__).read_text())
    options = {"seeds": 2, "milp": False, "time_limit": PATIENCE, "results": tmp_path / "results"}

    def days():  # read once the algorithm is loaded, and before the cluster is joined
        for file in tmp_path.glob("*.py"):
            file.unlink()
        yield easy_day()

    batch(days(), algorithms=f"{tmp_path}/own.py:search", address=cluster.address, **options)
    assert {row["seed"]: (row["makespan"], row["error"]) for row in rows(tmp_path / "results")} == {
        0: (9, None),
        1: (None, "own.py:search crashed: its process ended with exit code 7"),
    }
    printed = [line for line in capfd.readouterr().err.splitlines() if line.startswith("line")]
    assert sorted(printed) == sorted(f"line {seed} {line}" for seed in range(2) for line in range(3000))


def test_a_batch_runs_as_a_ray_job(cluster, tmp_path):
    day, store = saved(easy_day(), tmp_path / "day.json"), tmp_path / "results"
    submit = [sys.executable, "-m", "ray.scripts.scripts", "job", "submit", "--address", cluster.jobs_address, "--"]
    job = [*COMMAND, "batch", day, "--iterations", "10", "--seeds", "2", "--results", store]
    done = subprocess.run([*submit, *job], capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr
    assert [row["status"] for row in rows(store)] == ["optimal", "optimal"]


CALLER = """
import sys, ray, distributed_solver
from distributed_solver.runner.pool import proxy

ray.init(address=sys.argv[1])
assert distributed_solver.batch("day.json", iterations=10).statuses == {"optimal": 1}
proxy.__version__ = "0.0.1"
try:
    distributed_solver.batch("day.json", iterations=11)
except distributed_solver.InputError as error:
    print(error)
print(ray.get(ray.remote(lambda: "still running").remote()))
"""


def test_the_callers_ray_is_used_and_left_running_and_another_version_is_refused(cluster, tmp_path):
    saved(easy_day(), tmp_path / "day.json")
    command = [sys.executable, "-c", CALLER, cluster.address]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE)
    assert f"a node has distributed-solver {proxy.__version__} and this machine has 0.0.1" in done.stdout, done.stderr
    assert "still running" in done.stdout


IN_TASKS = """
import sys, ray, distributed_solver

@ray.remote(num_cpus=1)
def work(folder):
    return dict(distributed_solver.batch(f"{folder}/day.json", time_limit=5, results=f"{folder}/results").statuses)

ray.init(address=sys.argv[1])
assert ray.cluster_resources()["CPU"] == 1
print(ray.get(work.remote(sys.argv[2])))
"""


def test_a_batch_in_a_task_that_holds_the_only_cpu_works_on_that_cpu(cluster, tmp_path):
    saved(easy_day(), tmp_path / "day.json")
    command = [sys.executable, "-c", IN_TASKS, cluster.address, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert "{'optimal': 1}" in done.stdout, done.stderr


@contextmanager
def client_of(cluster, tries=3):
    """On a busy machine, Ray's client server now and then leaves a connection unanswered."""
    for left in reversed(range(tries)):
        with Workers(None, cluster.client_address, [], print) as client:
            client.employ(1)
            try:
                client.join_cluster(lambda: False)
            except InputError:
                if left:
                    continue
                raise
            yield client
            return


def test_a_client_frees_its_cpu_on_leaving_and_a_run_beside_it_says_that_it_had_no_worker(cluster, caplog):
    with client_of(cluster) as holder:
        wait_until(lambda: holder.actors, lambda: holder.wait(0.1))
        (actor,) = actors_under(cluster.process)
        result = solve(hard_day(), time_limit=0.5, workers=3, address=cluster.address)
    assert (result.status, result.settings["workers"], len(result.chains)) == ("feasible", 1, 1)
    assert "No worker of the cluster was ready in time" in caplog.text
    left = time.monotonic()
    wait_until(lambda: not alive([actor]))
    assert time.monotonic() - left < 20, "Ray itself ends it after 30 s"


SLOW_COMPILER = """
import os, pathlib, sys, time

if "default_worker.py" in " ".join(sys.orig_argv):
    from distributed_solver.search import algorithms

    def compile_kernels(_):
        while not (FOLDER / "go").exists():
            time.sleep(0.05)
        (FOLDER / "compiled").touch()

    FOLDER = pathlib.Path(__file__).parent
    algorithms.is_compiled, algorithms.compile_kernels = lambda _: False, compile_kernels
"""


def test_a_cold_node_finishes_compiling_after_the_run_that_began_it(cluster, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SLOW_COMPILER)
    cluster.add_node(PYTHONPATH=os.pathsep.join([str(tmp_path), *sys.path]))
    with Workers(None, cluster.address, ["auto"], print) as workers:
        workers.employ(2)
        workers.join_cluster(lambda: False)
        wait_until(lambda: workers.is_compiling, lambda: workers.wait(0.1))
        wait_until(lambda: actors_under(cluster.nodes[-1], kind="Compiler"))
    wait_until(lambda: not actors_under(cluster.process))
    (tmp_path / "go").touch()
    wait_until((tmp_path / "compiled").exists)
    wait_until(lambda: not actors_under(cluster.process, kind="Compiler"))
    cluster.kill_node()


def test_a_wrong_token_is_a_clear_error(cluster, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "0" * 64)
    monkeypatch.setattr(workers_module, "CONNECT_SECONDS", PATIENCE)
    with pytest.raises(InputError, match=r"(?i)token"):
        solve(easy_day(), address=cluster.address)


def test_an_address_where_nothing_listens_is_a_clear_error():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{address}: nothing answers there"):
            solve(easy_day(), address=address)


def test_an_address_that_is_not_ray_is_given_up(monkeypatch):
    monkeypatch.setattr(workers_module, "CONNECT_SECONDS", 1)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(InputError, match="no Ray head answered"):
        solve(easy_day(), address=f"127.0.0.1:{silent.getsockname()[1]}")
