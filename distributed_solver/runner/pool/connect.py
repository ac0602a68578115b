"""Starting a private Ray, or joining a cluster. This runs in the Ray proxy's process, which it is free to change."""

import os
import secrets
import socket
from importlib.util import find_spec
from urllib.parse import urlsplit

_OBJECT_STORE_BYTES_PER_CPU = 80 * 2**20
_KNOCK_SECONDS = 5

_PRIVATE_RAY = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on every system, this keeps listeners on loopback
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_AUTH_MODE": "token",
    "RAY_worker_niceness": "0",  # an island on an actor deserves as much of a core as one in the driver
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    "OPENBLAS_NUM_THREADS": "1",
}


def keep_ray_private() -> None:
    """Any Ray that this process starts contacts nobody and listens on loopback only. Call before importing Ray."""
    os.environ.update(_PRIVATE_RAY, RAY_AUTH_TOKEN=secrets.token_hex(32), RAY_ENABLE_UV_RUN_RUNTIME_ENV="0")
    import ray
    from ray._private import node, utils

    # The API server asks cloud metadata addresses where it is, even with usage statistics off. Ray has no switch.
    if not hasattr(node.Node, "start_api_server"):
        raise RuntimeError(f"Ray {ray.__version__} cannot be kept from contacting other hosts")
    # The two monitors and the agent's dashboard modules only take processor time from the search.
    for service in ("start_api_server", "start_monitor", "start_log_monitor"):
        setattr(node.Node, service, lambda *_, **__: None)
    utils.get_dashboard_dependency_error = ImportError


def start_private_ray(cpus: int, folder: str) -> None:
    """It leaves nothing outside `folder`."""
    keep_ray_private()
    import ray

    ray.init(
        address="local",
        num_cpus=cpus,
        num_gpus=0,
        object_store_memory=_OBJECT_STORE_BYTES_PER_CPU * min(cpus, 8),
        include_dashboard=False,
        log_to_driver=False,
        _temp_dir=folder,
    )


def join_cluster(address: str) -> None:
    os.environ.setdefault("RAY_ENABLE_UV_RUN_RUNTIME_ENV", "0")
    if address.startswith("ray://") and not find_spec("grpc"):
        raise ValueError("a ray:// address needs the extra `cluster`: run pip install '.[cluster]' in the checkout")
    if address != "auto":
        _knock(address)
    import ray

    ray.init(address=address, log_to_driver=False)


def _knock(address: str) -> None:
    """Ray itself retries a wrong address for many minutes."""
    parts = urlsplit(address if "://" in address else f"//{address}")
    if parts.scheme not in ("", "ray") or not parts.hostname or not parts.port:
        raise ValueError("give the head as HOST:PORT (its port is usually 6379), ray://HOST:PORT or auto")
    try:
        socket.create_connection((parts.hostname, parts.port), _KNOCK_SECONDS).close()
    except OSError as error:
        raise ConnectionError(f"nothing answers there ({error.strerror or error})") from error
