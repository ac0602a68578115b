"""A real Ray cluster on loopback, in a process of its own: a head without CPUs, and nodes on request.

It inherits the safeguards of conftest.py. Each line of standard input adds a node, whose raylet's id is printed.
"""

import socket
import sys

import psutil
from ray.cluster_utils import Cluster

from distributed_solver.runner.pool.relay import kill_descendants


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def serve():
    small = {"object_store_memory": 80 * 2**20, "include_log_monitor": False}
    cluster, jobs_port = Cluster(shutdown_at_exit=False), free_port()
    cluster.add_node(num_cpus=0, include_dashboard=True, dashboard_port=jobs_port, **small)
    print(cluster.address, f"http://127.0.0.1:{jobs_port}", flush=True)
    for _ in sys.stdin:
        node = cluster.add_node(num_cpus=1, **small)
        print(node.all_processes["raylet"][0].process.pid, flush=True)


if __name__ == "__main__":
    try:
        serve()
    finally:
        kill_descendants(psutil.Process())
