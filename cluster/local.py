"""Run a batch on a Ray cluster of a head and two worker nodes, all on this machine.

    python cluster/local.py                                 the bundled small instances
    python cluster/local.py days/ --seeds 5 --results out   any arguments of `distributed-solver batch`

The cluster listens on loopback only, contacts nobody and has a token of its own. It ends with the batch, and any
other Ray on this machine is left alone.
"""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE, Popen

from distributed_solver.cli import main as distributed_solver

HERE = Path(__file__).resolve().parent
EXAMPLE = [str(HERE.parent / "instances" / "small"), "--seeds", "2", "--time-limit", "1"]


@contextmanager
def local_cluster() -> Iterator[dict[str, str]]:
    """The nodes have a session of their own, so that Ctrl-C leaves them running while the batch saves its work."""
    with Popen([sys.executable, HERE / "local_nodes.py"], stdin=PIPE, stdout=PIPE, start_new_session=True) as nodes:
        assert nodes.stdin and nodes.stdout
        try:
            if not (environment := nodes.stdout.readline()):
                sys.exit("The cluster did not start.")
            yield json.loads(environment)
        finally:
            nodes.stdin.close()
            nodes.wait()


def main(arguments: list[str]) -> None:
    print("Starting a head and two worker nodes.", file=sys.stderr)
    with local_cluster() as environment:
        os.environ.update(environment)
        print(f"The cluster is at {environment['RAY_ADDRESS']}.", file=sys.stderr)
        distributed_solver(["batch", *arguments], prog_name="distributed-solver")


if __name__ == "__main__":
    if {"-h", "--help"} & set(sys.argv):
        print(__doc__)
    elif sys.platform == "win32":
        sys.exit("This rehearsal needs Linux or macOS. Plain `distributed-solver batch` uses every core here too.")
    else:
        try:
            main(sys.argv[1:] or EXAMPLE)
        except KeyboardInterrupt:
            sys.exit(130)
