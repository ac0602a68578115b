"""Instances to and from files. The suffix names the format."""

from pathlib import Path

from ..problem.errors import Faults
from ..problem.instance import Instance
from ..problem.text import printable, quoted
from .atomic import require_writable, write_atomically
from .clock import time_field
from .decoding import decode
from .instance_json import Site, instance_from_document, instance_to_json, require_sound, site_from_json, site_to_json
from .instance_text import instance_from_text, is_text_format
from .json_text import parse_object
from .losses import require_no_loss
from .names import keyword
from .sheets.delimited import read_delimited, write_delimited
from .sheets.table import heading_test
from .source import faults_of, read_bytes, remark, suffix_of
from .truck_table import TRUCK_COLUMNS, instance_from_table, truck_rows

INSTANCE_SUFFIXES = (".json", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
SITE_ENDING = ".site.json"

_WORKBOOKS = (".xlsx", ".xlsm")
_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_SITE_UNUSED = "it has docks of its own, so the site is not used."


def read_instance(path: str | Path, *, site: str | Path | None = None) -> Instance:
    """Read JSON, a workbook, a table of trucks or the one-dock text format.

    `site` is a JSON file or a workbook with the docks and times for a file that lists only trucks.
    """
    instance = _read_file(path, None if site is None else read_site(site))
    _remark_on_near_misses(instance, path)
    return instance


def _remark_on_near_misses(instance: Instance, path: str | Path) -> None:
    """A dock may list products that no truck carries today, so a misspelt one would pass unseen."""
    carried = {product for truck in instance.inbound for product in truck.load}
    for dock in instance.docks:
        listed = set(dock.products or ())
        idle = {keyword(product): product for product in sorted(listed - carried) if keyword(product)}
        for product in sorted(carried - listed) if idle else ():
            if near := idle.get(keyword(product)):
                remark(path, f"dock {quoted(dock.name)} lists {quoted(near)}, so it does not handle {quoted(product)}.")


def _read_file(path: str | Path, given: Site | None) -> Instance:
    name = printable(Path(path).stem).strip() or "day"
    with faults_of(path):
        content = read_bytes(path)
        suffix = suffix_of(path, INSTANCE_SUFFIXES, "read", content)
        if suffix in _WORKBOOKS:
            return _from_workbook(content, path, given, name)
        text = decode(content, path, (name for dock in (given.docks if given else ()) for name in dock.products or ()))
        if suffix == ".json":
            document = parse_object(text)
            if given and "docks" in document:
                remark(path, _SITE_UNUSED)
            return instance_from_document(document, given, name)
        if is_text_format(text):
            if given is None:
                remark(path, "this format holds no times. Handling takes 1 and all else 0, unless --site gives them.")
            return instance_from_text(text, given or Site([], {}), name)
        return _from_table(text, given, name)


def read_site(path: str | Path) -> Site:
    """The docks and times in a JSON file or a workbook."""
    with faults_of(path):
        content = read_bytes(path)
        if Path(path).suffix.lower() not in _WORKBOOKS:
            return site_from_json(decode(content, path))
        from .instance_workbook import site_from_workbook
        from .sheets.workbook_reader import Workbook

        faults = Faults()
        site = site_from_workbook(Workbook(content), faults)
        faults.raise_any()
        return require_sound(site)


def _from_workbook(content: bytes, path: str | Path, site: Site | None, name: str) -> Instance:
    from .instance_workbook import find_sheet, instance_from_workbook
    from .sheets.workbook_reader import Workbook

    book = Workbook(content)
    if site and find_sheet(book, "docks"):
        remark(path, _SITE_UNUSED)
    return instance_from_workbook(book, site, name)


def _from_table(text: str, site: Site | None, name: str) -> Instance:
    sheet, faults = read_delimited(text, heading_test(TRUCK_COLUMNS)), Faults()
    if site is None:
        faults.add("", "a table lists only trucks; give the docks and times with --site (site= in Python)")
    elif not site.docks:
        faults.add("", "a table lists only trucks, and the site that was given has no docks")
    return instance_from_table(sheet, site or Site([], {}), name, faults)


def write_instance(instance: Instance, path: str | Path) -> list[Path]:
    """Write .json, .xlsx, .csv or .tsv, and return the files written.

    A table holds only trucks, so the rest goes beside it in NAME.site.json. What would not read back the same is
    refused.
    """
    target = Path(path)
    with faults_of(target):
        suffix = suffix_of(target, (".json", ".xlsx", *_SEPARATORS), "written")
        if suffix == ".json":
            files = {target: instance_to_json(instance).encode()}
        elif suffix == ".xlsx":
            from .instance_workbook import instance_to_workbook

            workbook = instance_to_workbook(instance)
            require_no_loss(instance, lambda: _from_workbook(workbook, target, None, instance.name))
            files = {target: workbook}
        else:
            table = write_delimited([list(TRUCK_COLUMNS), *truck_rows(instance, time_field)], _SEPARATORS[suffix])
            site = site_to_json(instance)
            require_no_loss(instance, lambda: _from_table(decode(table, target), site_from_json(site), instance.name))
            files = {target: table, target.with_suffix(SITE_ENDING): site.encode()}
    for file in files:
        require_writable(file)
    for file, content in files.items():
        write_atomically(file, content)
    return list(files)


def convert(source: str | Path, target: str | Path, *, site: str | Path | None = None) -> list[Path]:
    """Write the instance in `source` as `target`, and return the files written."""
    return write_instance(read_instance(source, site=site), target)
