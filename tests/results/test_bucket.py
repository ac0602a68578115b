"""The store in S3, against a mock on loopback. Every test names that server, so none can reach AWS."""

import os
import secrets
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from moto.s3.exceptions import S3ClientError
from moto.s3.models import S3Backend
from moto.server import ThreadedMotoServer
from pyarrow import fs

from distributed_solver import InputError, query, report
from distributed_solver.results import bucket
from distributed_solver.results.parts import folder_at
from distributed_solver.results.store import Store
from tests.results.samples import add, assert_exactly_once, run, stored


@pytest.fixture(scope="module")
def endpoint():
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield f"127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture(autouse=True)
def address(endpoint, monkeypatch):
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://{endpoint}")
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "test")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "test")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    name = f"bucket-{secrets.token_hex(4)}"
    folder_at(f"s3://{name}?allow_bucket_creation=true").filesystem.create_dir(name)
    return f"s3://{name}/some/results"


def downloaded(address, target):
    folder = folder_at(address)
    fs.copy_files(folder.root, str(target), source_filesystem=folder.filesystem)
    return target


def test_a_bucket_is_written_resumed_queried_and_reported(address, tmp_path):
    for key in "ab":
        with Store(address) as store:
            assert store.is_finished("a") == (key == "b")
            add(store, run(), key)
    assert query(address)["runs"].to_pylist() == [2]
    report(address, tmp_path / "report.html")
    assert_exactly_once(downloaded(address, tmp_path / "copy"), "ab")


def test_the_address_may_hold_server_and_keys_and_no_message_shows_them(address, endpoint):
    with_keys = (
        address.replace("//", "//me:hush%2Fhush@") + f"?endpoint_override={endpoint}&scheme=http&region=eu-west-1"
    )
    assert query(stored(with_keys, [run()]), "FROM runs").num_rows == 1
    for wrong, cause in [("@bucket", "@no-such-bucket"), ("region", "regoin")]:
        with pytest.raises(InputError, match=cause.lstrip("@")) as caught:
            Store(with_keys.replace(wrong, cause))
        assert "hush" not in str(caught.value)


def test_a_secret_with_a_bare_slash_is_not_shown_either(address):
    assert folder_at(address.replace("//", "//me:hush/hush@")).name == address


def test_two_writers_store_each_run_once(address, tmp_path):
    def write(_):
        with Store(address) as store:
            for key in "abc":
                add(store, run(), key)
                store.flush()

    with ThreadPoolExecutor() as threads:
        list(threads.map(write, range(2)))
    assert_exactly_once(downloaded(address, tmp_path), "abc")


def test_a_connection_lost_in_mid_write_is_mended_by_the_next_writer(address, tmp_path, monkeypatch):
    store, put, lost = Store(address), bucket.Bucket._put, []

    def failing_from_runs_on(self, name, content):
        if lost or name.startswith("runs/"):
            lost.append(name)
            raise OSError("connection lost")
        put(self, name, content)

    add(store, run(), "a")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="connection lost"):
        patch.setattr(bucket.Bucket, "_put", failing_from_runs_on)
        store.close()
    assert query(address, "FROM visits").num_rows == 0
    with Store(address) as store:
        add(store, run(), "a")
    assert_exactly_once(downloaded(address, tmp_path), "a")


@pytest.mark.parametrize("refused", [1, 2])
def test_a_refused_part_of_a_large_file_leaves_the_old_file(address, monkeypatch, refused):
    def refusing(backend, bucket_name, multipart_id, part_id, *arguments, **options):
        if int(part_id) == refused:
            raise S3ClientError("AccessDenied", "no room for this part")
        return accept(backend, bucket_name, multipart_id, part_id, *arguments, **options)

    folder, accept, large = folder_at(address), S3Backend.upload_part, bytes(21 * 2**20)
    folder.replace({"visits/last": b"old"})
    with monkeypatch.context() as patch, pytest.raises(OSError):
        patch.setattr(S3Backend, "upload_part", refusing)
        folder.replace({"visits/last": large})
    assert folder.read("visits/last") == b"old"
    folder.replace({"visits/last": large})
    assert (folder.read("visits/last") == large, folder.read(".upload")) == (True, None)


def test_a_living_writers_claim_keeps_others_out_until_it_lapses(address, monkeypatch):
    folder_at(address).replace({".claims/elsewhere-1-0": b""})
    monkeypatch.setattr(bucket, "LOCK_PATIENCE", 0)
    with pytest.raises(InputError, match="locked"):
        Store(address)
    monkeypatch.setattr(bucket, "LEASE", -1)
    with folder_at(address).lock():
        assert len(folder_at(address).listing(".claims")) == 1


def test_the_claim_of_a_dead_process_on_this_machine_is_not_waited_for(address, monkeypatch):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    folder = folder_at(address)
    folder.replace({f".claims/{bucket._this_system()}-{ended.pid}-0": b""})
    monkeypatch.setattr(bucket, "LOCK_PATIENCE", 0)
    Store(address)
    assert not folder.listing(".claims")


def test_a_writer_whose_claim_may_have_lapsed_writes_nothing(address, monkeypatch):
    folder = folder_at(address)
    with folder.lock(), pytest.raises(OSError, match="taken over"):
        monkeypatch.setattr(bucket, "LEASE", 0)
        folder.replace({"late": b"x"})
    assert folder.read("late") is None


@pytest.mark.parametrize("use", [Store, query])
def test_a_server_that_is_not_there_is_a_clear_error(address, use):
    with socket.socket() as closed, pytest.raises(InputError, match=f"{address}: the results cannot be"):
        closed.bind(("127.0.0.1", 0))
        use(f"{address}?endpoint_override=http://127.0.0.1:{closed.getsockname()[1]}")
