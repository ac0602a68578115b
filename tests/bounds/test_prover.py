import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from distributed_solver import Dock, check, generate
from distributed_solver.bounds.counting import counting_bound
from distributed_solver.bounds.methods import worth_trying
from distributed_solver.bounds.prover import Prover, prove
from distributed_solver.problem.encoding import encode
from tests.bounds.days import counted, day, with_a_late_closure

EASY = encode(day([{"A": 4}], [{"A": 4}], [Dock("D1"), Dock("D2")]))

# No guard around the main code: a child that imported this script would start a child of its own.
SCRIPT = """
import sys, time
from distributed_solver import generate
from distributed_solver.bounds.prover import Prover
from distributed_solver.problem.encoding import encode
prover = Prover(encode(generate("open", trucks=24)), seconds=600, lower_bound=1, cutoff=None)
try:
    while prover.poll().size is None:
        time.sleep(0.05)
    print("solving", flush=True)
    sys.stdin.read()
except KeyboardInterrupt:
    print("interrupted", prover.poll().finished, flush=True)
    sys.stdin.read()
"""


def provers():
    children = filter(is_alive, psutil.Process().children())
    return [child for child in children if "distributed_solver.bounds.prover as" in " ".join(child.cmdline())]


def hard_day():
    return encode(generate("open", trucks=24))


def test_a_better_schedule_than_the_cutoff_comes_back_proven_and_in_silence(capfd):
    proof = prove(EASY, seconds=300, lower_bound=1, cutoff=8)
    assert (proof.lower_bound, proof.plan.makespan, proof.finished, proof.error) == (6, 6, True, None)
    assert check(EASY.instance, EASY.schedule(proof.plan)) == []
    assert capfd.readouterr() == ("", "")


def test_a_cutoff_told_later_is_used():
    with Prover(EASY, seconds=300, lower_bound=1, cutoff=None) as prover:
        prover.tell(6)
        proof = prover.wait()
    assert (proof.lower_bound, proof.plan) == (6, None)


def test_the_process_is_gone_when_the_time_is_up_even_before_a_model_is_built():
    proof = prove(hard_day(), seconds=0.05, lower_bound=7, cutoff=None)
    assert (proof.lower_bound, proof.finished, proof.error) == (7, True, None)
    assert provers() == []


def test_a_process_that_is_killed_is_reported_and_proves_nothing():
    with Prover(hard_day(), seconds=300, lower_bound=7, cutoff=None) as prover:
        prover._child.kill()
        prover.tell(1000)
        proof = prover.wait()
    assert (proof.lower_bound, proof.infeasible) == (7, None)
    assert "ended early" in proof.error


def test_the_process_ignores_ctrl_c_and_dies_with_its_parent(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, script], **pipes, text=True, start_new_session=True) as parent:
        assert parent.stdout.readline() == "solving\n"
        (child,) = psutil.Process(parent.pid).children(recursive=True)
        os.killpg(parent.pid, signal.SIGINT)
        assert parent.stdout.readline() == "interrupted False\n"
        parent.kill()
        assert parent.stderr.read() == ""
    patience = time.monotonic() + 120
    while is_alive(child) and time.monotonic() < patience:
        time.sleep(0.05)
    assert not is_alive(child)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def choice(instance):
    encoding = encode(instance)
    return worth_trying(encoding, counting_bound(encoding).cost)


def test_the_method_is_chosen_by_the_size_and_shape_of_the_day():
    assert choice(generate("table1-10")) == "tree"
    assert choice(generate("shift", trucks=8)) == "compact"
    assert choice(generate("shift", trucks=80)) == "relaxed"
    assert choice(generate("open", trucks=80)) == "relaxed"
    assert choice(generate("bulk", trucks=80)) is None
    assert choice(day([({"A": 1}, 10**7), {"A": 1}], [{"A": 2}])) == "relaxed"


@pytest.mark.parametrize(("family", "trucks"), [("table1-10", None), ("open", 80), ("single", 60), ("bulk", 80)])
def test_a_closure_long_after_the_end_changes_neither_the_method_nor_the_counting_bound(family, trucks):
    instance = generate(family, trucks=trucks)
    closed = with_a_late_closure(instance)
    assert (choice(closed), counted(closed)) == (choice(instance), counted(instance))
