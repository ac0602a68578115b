"""The store that a path or an address names."""

import os
from pathlib import Path

from .disk import Disk
from .folder import Folder, StoreError


def folder_at(location: str | os.PathLike[str]) -> Folder:
    name = os.fspath(location)
    scheme, is_uri, rest = name.partition("://")
    if is_uri and scheme.lower() == "s3":
        from .bucket import Bucket

        return Bucket(rest)
    if is_uri or not name or "\0" in name:
        raise StoreError(f"{name!r}: results go to a folder or to an s3:// address")
    if name.encode(errors="replace").decode() != name:
        raise StoreError(f"{name!r}: the name of a results folder must be valid UTF-8")
    return Disk(name, Path(os.path.expanduser(name)))  # noqa: PTH111 (Path's raises on an unknown user)
