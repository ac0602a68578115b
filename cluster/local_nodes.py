"""The nodes of local.py's cluster. They live while standard input is open, so they end however local.py ends."""

import json
import os
import shutil
import signal
import sys
from threading import Thread

import psutil

from distributed_solver.cpus import usable_cpus
from distributed_solver.runner.pool.connect import keep_ray_private
from distributed_solver.runner.pool.link import private_folder
from distributed_solver.runner.pool.proxy import kill_descendants

WORKER_NODES = 2


def serve() -> None:
    """Prints one line of JSON: the environment in which a driver finds the cluster and is let in."""
    keep_ray_private()
    from ray.cluster_utils import Cluster

    cluster = Cluster(shutdown_at_exit=False)
    cluster.add_node(num_cpus=0, include_dashboard=False)  # as on a large cluster, the head does no searching
    for _ in range(WORKER_NODES):
        cluster.add_node(num_cpus=max(1, usable_cpus() // WORKER_NODES))
    settings = {name: value for name, value in os.environ.items() if name.startswith("RAY_")}
    print(json.dumps({**settings, "RAY_ADDRESS": cluster.address}), flush=True)
    signal.pause()


def end(folder: str) -> None:
    kill_descendants(psutil.Process())
    shutil.rmtree(folder, ignore_errors=True)
    os.killpg(os.getpid(), signal.SIGKILL)  # this process's own group, with any node that was just starting


def main() -> None:
    # A folder of its own keeps this cluster from becoming the one that `--address auto` means.
    folder = os.environ["RAY_TMPDIR"] = private_folder()

    def end_with_input() -> None:
        sys.stdin.read()
        end(folder)

    Thread(target=end_with_input, daemon=True).start()
    try:
        serve()
    except Exception as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
    finally:
        end(folder)


if __name__ == "__main__":
    main()
