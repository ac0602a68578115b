"""A store in S3, or in anything that speaks its protocol and lists an object as soon as it is written."""

import hashlib
import os
import platform
import random
import secrets
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote

import psutil
from pyarrow import fs

from ..problem.text import printable, quoted
from .folder import LOCK_PATIENCE, Folder, StoreError

LEASE = 60.0  # seconds after which the claim of a silent writer lapses

_CLAIMS, _UPLOAD = ".claims", ".upload"
_SMALLEST_PART = 5 * 2**20  # bytes. S3 takes no smaller part, so a smaller object goes in one request.
_OPTIONS = ("endpoint_override", "region", "scheme", "allow_bucket_creation", "tls_ca_file_path")


class Bucket(Folder):
    """`address` is `[KEY:SECRET@]BUCKET/PREFIX[?OPTION=VALUE&...]`, as in pyarrow's URIs."""

    def __init__(self, address: str) -> None:
        place, _, query = address.partition("?")
        login, _, path = place.partition("@") if ":" in place.partition("/")[0] else ("", "", place)
        root = "/".join(filter(None, unquote(path).split("/")))
        self.name = f"s3://{root}"  # without the secret, since messages show it
        if not root:
            raise StoreError("s3://: the address needs a bucket, as in s3://BUCKET/PREFIX")
        options = _options(self.name, login, query)
        with self.explaining("reached"):
            options["region"] = options.get("region") or _region(root.partition("/")[0], options)
            super().__init__(self.name, fs.S3FileSystem(**options), root)
        self._claim: str | None = None
        self._renewed = 0.0

    def read(self, name: str) -> bytes | None:
        self._renew()
        # pyarrow asks for the size and then for the bytes, and a writer may come between the two.
        while True:
            before = self.filesystem.get_file_info(self.path(name))
            content = super().read(name) if before.is_file else None
            if content is None or self._claim or len(content) == self.filesystem.get_file_info(self.path(name)).size:
                return content

    def replace(self, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            self._renew()
            if len(content) < _SMALLEST_PART:
                self._put(name, content)
            else:
                self._put_in_parts(name, content)

    def delete(self, name: str) -> None:
        self._renew()
        super().delete(name)

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Write a claim, then look for others. Of two writers, at least one sees the other, and steps back."""
        claim = f"{_CLAIMS}/{_this_system()}-{os.getpid()}-{secrets.token_hex(4)}"
        deadline = time.monotonic() + LOCK_PATIENCE
        while not self._try_to_claim(claim):
            if time.monotonic() > deadline:
                raise self.locked_out()
            time.sleep(random.uniform(0.05, 0.5))
        self._claim = claim
        try:
            yield
        finally:
            self._claim = None
            with suppress(OSError):  # it lapses by itself
                super().delete(claim)

    def _try_to_claim(self, claim: str) -> bool:
        self._renewed = time.monotonic()
        self._put(claim, b"")
        claims = self.listing(_CLAIMS)
        if claim not in claims:
            return False
        now = claims.pop(claim).mtime  # the server's clock, since ours may be wrong
        lapsed = [name for name, info in claims.items() if (now - info.mtime).total_seconds() > LEASE or _died(name)]
        won = len(lapsed) == len(claims)
        for name in lapsed if won else [claim]:
            with suppress(FileNotFoundError):
                super().delete(name)
        return won

    def _renew(self) -> None:
        now = time.monotonic()
        if self._claim is None or now - self._renewed < LEASE / 10:
            return
        if now - self._renewed > LEASE / 2:
            raise OSError("the server was so slow that another writer may have taken over")
        self._put(self._claim, b"")
        self._renewed = now

    def _put(self, name: str, content: bytes) -> None:
        with self.filesystem.open_output_stream(self.path(name), compression=None) as file:
            file.write(content)

    def _put_in_parts(self, name: str, content: bytes) -> None:
        """Closing a stream commits whatever parts the server took, so the file is only ever replaced by a copy."""
        try:
            self._put(_UPLOAD, content)
            if (size := self.filesystem.get_file_info(self.path(_UPLOAD)).size) != len(content):
                raise OSError(f"the server kept {size or 0:,} of the {len(content):,} bytes of {name}")
            self._renew()
            self.filesystem.copy_file(self.path(_UPLOAD), self.path(name))
        finally:
            with suppress(OSError):  # the next large write replaces it
                super().delete(_UPLOAD)


def _options(name: str, login: str, query: str) -> dict[str, Any]:
    options: dict[str, Any] = dict(parse_qsl(query))
    if unknown := [option for option in options if option not in _OPTIONS]:
        raise StoreError(f"{printable(name)}: no option {quoted(unknown[0])}: choose from {', '.join(_OPTIONS)}")
    if login:
        options["access_key"], _, options["secret_key"] = map(unquote, login.partition(":"))
    endpoint = options.get("endpoint_override") or os.getenv("AWS_ENDPOINT_URL_S3") or os.getenv("AWS_ENDPOINT_URL")
    if endpoint:
        scheme, _, options["endpoint_override"] = endpoint.rstrip("/").rpartition("://")
        options.setdefault("scheme", scheme or "https")
    return options | {
        "allow_bucket_creation": options.get("allow_bucket_creation", "").lower() in ("true", "1"),
        "allow_delayed_open": True,  # a small file takes one request
        "background_writes": False,
        "connect_timeout": 3,
        "request_timeout": 5,  # of silence
    }


def _region(bucket: str, options: Mapping[str, Any]) -> str:
    region = os.getenv("AWS_REGION") or os.getenv("AWS_DEFAULT_REGION")
    # Only AWS is asked about its buckets.
    return region or ("us-east-1" if "endpoint_override" in options else fs.resolve_s3_region(bucket))


def _this_system() -> str:
    """Equal for two processes only if they see the same process ids."""
    marks = [platform.node()]
    with suppress(OSError):
        marks += [Path("/proc/sys/kernel/random/boot_id").read_text(), str(Path("/proc/self/ns/pid").readlink())]
    return hashlib.sha256(repr(marks).encode()).hexdigest()[:16]


def _died(claim: str) -> bool:
    """Spares a batch that is resumed on the same machine the wait for its old claim to lapse."""
    system, _, rest = claim.rpartition("/")[2].partition("-")
    try:
        return system == _this_system() and psutil.Process(int(rest.split("-")[0])).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
    except psutil.AccessDenied:  # macOS and Windows hide other users' processes
        return False
