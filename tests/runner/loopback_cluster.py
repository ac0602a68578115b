"""A real Ray cluster on loopback, in a process of its own: a head without CPUs, and nodes on request.

It inherits the safeguards of conftest.py. Each line of standard input adds a node with the variables that it
gives as JSON, and the id of that node's raylet is printed.
"""

import json
import socket
import sys

import psutil
from ray._private import utils
from ray.cluster_utils import Cluster

from distributed_solver.runner.pool.proxy import kill_descendants


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def serve():
    small = {"object_store_memory": 80 * 2**20, "include_log_monitor": False}
    cluster, jobs_port, client_port = Cluster(shutdown_at_exit=False), free_port(), free_port()
    ports = {"dashboard_port": jobs_port, "ray_client_server_port": client_port}
    cluster.add_node(num_cpus=0, include_dashboard=True, no_monitor=True, **ports, **small)
    print(cluster.address, f"http://127.0.0.1:{jobs_port}", f"ray://127.0.0.1:{client_port}", flush=True)
    utils.get_dashboard_dependency_error = ImportError  # only the head's agent takes jobs, so the others start bare
    for line in sys.stdin:
        node = cluster.add_node(num_cpus=1, env_vars=json.loads(line), **small)
        print(node.all_processes["raylet"][0].process.pid, flush=True)


if __name__ == "__main__":
    try:
        serve()
    finally:
        kill_descendants(psutil.Process())
