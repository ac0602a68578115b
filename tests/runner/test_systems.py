"""Other systems than the one that runs the tests, by simulation."""

import errno
import os
import subprocess
import sys
import tempfile
import tomllib
from importlib.metadata import version
from pathlib import Path

import psutil
import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from distributed_solver import InputError, cpus, processes, solve
from distributed_solver.bounds.prover import prove
from distributed_solver.problem.encoding import encode
from distributed_solver.runner.pool import link
from distributed_solver.runner.pool import workers as workers_module
from distributed_solver.runner.pool.workers import Workers
from tests.runner.support import alive, easy_day, hard_day, wait_until

V1 = {"cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("memberships", "groups", "expected"),
    [
        (None, {}, 64),
        ("0::/", {"": {"cpu.max": "max 100000\n"}}, 64),
        ("0::/", {"": {"cpu.max": "250000 100000\n"}}, 3),
        ("0::/job/step", {"job": {"cpu.max": "400000 100000"}, "job/step": {"cpu.max": "max 100000"}}, 4),
        ("1:cpu:/", {"cpu": V1 | {"cpu.cfs_quota_us": "-1\n"}}, 64),
        ("4:cpu,cpuacct:/docker/abc", {"cpu": V1 | {"cpu.cfs_quota_us": "50000\n"}}, 1),
        ("5:memory:/a\n4:cpu,cpuacct:/b", {"cpu,cpuacct/b": V1 | {"cpu.cfs_quota_us": "200000\n"}}, 2),
    ],
)
def test_quotas_of_control_groups_limit_the_cpus(tmp_path, monkeypatch, memberships, groups, expected):
    monkeypatch.delattr(psutil.Process, "cpu_affinity", raising=False)  # as on macOS
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(cpus, "_CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(cpus, "_MEMBERSHIPS", tmp_path / "memberships")
    if memberships:
        (tmp_path / "memberships").write_text(memberships)
    for group, files in groups.items():
        (tmp_path / group).mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (tmp_path / group / name).write_text(text)
    assert cpus.usable_cpus() == expected


@pytest.mark.parametrize(
    ("system", "usual", "expected"),
    [
        ("linux", "/scratch/7", "/scratch/7"),
        ("linux", "/tmp/é", "/tmp"),
        ("linux", "/tmp/a b?", "/tmp"),
        ("darwin", "/var/folders/zz/zyxvpxvq6csfxvn_n0000000000000/T", "/tmp"),
        ("win32", r"C:\Users\planner\AppData\Local\Temp", r"C:\Users\planner\AppData\Local\Temp"),
    ],
)
def test_where_ray_keeps_its_files(monkeypatch, system, usual, expected):
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr(tempfile, "tempdir", usual)
    monkeypatch.setattr(tempfile, "mkdtemp", lambda prefix, dir: dir)
    assert link.private_folder() == expected


def no_folder(monkeypatch, _):
    monkeypatch.setattr(tempfile, "tempdir", "/nowhere/é")
    monkeypatch.setattr(link, "_OTHER_TEMPORARY_FOLDERS", ("/nowhere",))


def no_interpreter(monkeypatch, _):
    monkeypatch.setattr(sys, "executable", "/nowhere/python")


def no_ray(monkeypatch, folder):
    (folder / "ray.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.syspath_prepend(folder)


def ray_hangs(monkeypatch, folder):
    (folder / "ray.py").write_text("import time; time.sleep(1000)")
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(workers_module, "START_SECONDS", 0.1)


@pytest.mark.parametrize("spoil", [no_folder, no_interpreter, no_ray, ray_hangs])
def test_threads_take_over_whenever_ray_cannot_start(monkeypatch, tmp_path, spoil):
    spoil(monkeypatch, tmp_path)
    notices = []
    with Workers(2, None, ["auto"], notices.append) as workers:
        workers.threads = 0
        workers.start_ray(2)
        wait_until(lambda: notices, lambda: workers.wait(0.05))
        workers.start_ray(2)
        assert workers.active == 2
    assert ["The search goes on in this process" in notice for notice in notices] == [True]


def test_a_milp_that_cannot_start_proves_nothing_and_says_why(monkeypatch):
    no_interpreter(monkeypatch, None)
    proof = prove(encode(easy_day()), seconds=100, lower_bound=3, cutoff=None)
    assert (proof.lower_bound, proof.finished) == (3, True)
    assert "cannot be started" in proof.error


def test_on_windows_a_child_is_spared_ctrl_c_by_a_group_of_its_own(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda _, **options: options)
    options = processes.spawn("child")
    assert (options["creationflags"], "start_new_session" in options) == (0x200, False)


def test_on_windows_a_process_is_ended_with_its_children_though_there_are_no_groups(monkeypatch):
    with psutil.Popen(["sh", "-c", "sleep 300 & wait"]) as parent:
        family = [parent, *wait_until(parent.children)]
        monkeypatch.setattr(sys, "platform", "win32")
        monkeypatch.delattr(os, "killpg")
        processes.kill_family(parent.pid)
    wait_until(lambda: not alive(family))


# Windows holds up any use of a pipe while a thread reads from it, and loading a library looks at standard input.
STRICT_SOLVER = """
import os, stat
assert not stat.S_ISFIFO(os.fstat(0).st_mode), "deadlock"
raise ImportError("standard input is free")
"""


def test_the_milps_process_does_not_wait_on_standard_input_while_it_imports(monkeypatch, tmp_path):
    (tmp_path / "cvxpy.py").write_text(STRICT_SOLVER)
    monkeypatch.syspath_prepend(tmp_path)
    assert "standard input is free" in prove(encode(easy_day()), seconds=100, lower_bound=3, cutoff=None).error


def test_an_output_that_excel_has_open_is_found_before_the_search(monkeypatch, tmp_path):
    def open_unless_held(path, mode="r", *arguments, **options):
        if path == plan and mode != "rb":
            raise PermissionError(errno.EACCES, "Permission denied")
        return usual(path, mode, *arguments, **options)

    solve(easy_day(), iterations=1)  # so that no library is loaded in the belief that this is Windows
    plan, usual = tmp_path / "plan.xlsx", Path.open
    plan.write_bytes(b"yesterday")
    monkeypatch.setattr(Path, "open", open_unless_held)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(InputError, match=r"plan\.xlsx: cannot be written.*open in Excel"):
        solve(hard_day(), iterations=10**12, output=plan)
    assert plan.read_bytes() == b"yesterday"


@pytest.mark.parametrize("name", ["numba", "ray"])
def test_a_library_whose_private_parts_are_used_is_held_to_the_tested_minor_release(name):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    allowed = next(wanted for wanted in map(Requirement, project["dependencies"]) if wanted.name == name).specifier
    tested = Version(version(name))
    assert tested in allowed
    assert f"{tested.major}.{tested.minor + 1}.0" not in allowed
