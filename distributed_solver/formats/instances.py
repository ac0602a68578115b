"""Instances to and from files. The suffix names the format."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any
from unicodedata import normalize

from ..problem.errors import Faults, InputError
from ..problem.instance import SIDES, Instance
from ..problem.text import printable, quoted
from .atomic import require_inputs_kept, require_writable, write_atomically
from .instance_text import instance_from_text, is_text_format
from .json.instance import Site, instance_from_document, instance_to_json, site_from_document, site_to_json
from .json.text import parse_object
from .names import folded, keyword, tidy
from .sheets.delimited import read_delimited, write_delimited
from .sheets.table import heading_test
from .sheets.workbooks import WORKBOOK_SUFFIXES, find_sheet, open_workbook, require_sheets_kept
from .site import TypedSite, site_from_json
from .source import decode, faults_of, note, read_bytes, remark, suffix_of, unremarked
from .tables.commitments import with_commitments
from .tables.truck_columns import TRUCK_COLUMNS
from .tables.trucks import instance_from_table
from .tables.workbook import instance_from_workbook, site_from_workbook
from .tables.writing import DAY_SHEETS, instance_to_workbook, truck_table
from .times.clock import time_field

INSTANCE_SUFFIXES = (".json", ".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
SITE_ENDING = ".site.json"

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_CLOCK_SETTINGS = ("clock", "first_day", "utc_offset")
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
    carried = {product for side in SIDES for truck in instance.trucks(side) for product in truck.load}
    for dock in instance.docks:
        listed = set(dock.products or ())
        idle = {keyword(product): product for product in sorted(listed - carried) if keyword(product)}
        for product in sorted(carried - listed) if idle else ():
            if near := idle.get(keyword(product)):
                remark(path, f"dock {quoted(dock.name)} lists {quoted(near)}, so it does not handle {quoted(product)}.")


def _read_file(path: str | Path, site: TypedSite | None) -> Instance:
    name = printable(Path(path).stem).strip() or "day"
    with faults_of(path):
        content = read_bytes(path)
        suffix = suffix_of(path, INSTANCE_SUFFIXES, "read", content)
        if suffix in WORKBOOK_SUFFIXES:
            book = open_workbook(content, suffix)
            if site and find_sheet(book, "docks"):
                note("", _SITE_UNUSED)
            return instance_from_workbook(book, site, name)
        docks = site.docks if site else ()
        text = decode(content, path, (name for dock in docks for name in (*(dock.products or ()), *dock.stock)))
        if suffix == ".json":
            return _from_json(parse_object(text), site, name)
        if not is_text_format(text):
            return _from_table(text, site, name)
        if site is None:
            note("", "this format holds no times. Handling takes 1 and all else 0, unless --site gives them.")
            return instance_from_text(text, Site([], {}), name)
        return with_commitments(instance_from_text(text, site.settled_by({}), name), site)


def read_site(path: str | Path) -> TypedSite:
    """The docks and times in a JSON file or a workbook."""
    with faults_of(path):
        content = read_bytes(path)
        if (suffix := Path(path).suffix.lower()) in WORKBOOK_SUFFIXES:
            return site_from_workbook(open_workbook(content, suffix))
        return site_from_json(decode(content, path))


def _from_json(document: dict[str, Any], site: TypedSite | None, name: str) -> Instance:
    if site and "docks" in document:
        note("", _SITE_UNUSED)
    if site is None or "docks" in document:
        return instance_from_document(document, None, name)
    own = site_from_document({key: document[key] for key in _CLOCK_SETTINGS if key in document}, Faults()).settings
    return with_commitments(instance_from_document(document, site.settled_by(own), name), site)


def _from_table(text: str, site: TypedSite | None, name: str) -> Instance:
    sheet, faults = read_delimited(text, heading_test(TRUCK_COLUMNS)), Faults()
    if site is None:
        faults.add("", "a table lists only trucks; give the docks and times with --site (site= in Python)")
    elif not site.docks:
        faults.add("", "a table lists only trucks, and the site that was given has no docks")
    site = site or TypedSite()
    return with_commitments(instance_from_table(sheet, site, name, faults), site)


def write_instance(instance: Instance, path: str | Path) -> list[Path]:
    """Write .json, .xlsx, .csv or .tsv, and return the files written.

    A table holds only trucks, so the rest goes beside it in NAME.site.json. What would not read back the same is
    refused, and so is a workbook that is there already and has sheets or columns of its own.
    """
    return write_keeping(instance, Path(path), ())


def convert(source: str | Path, target: str | Path, *, site: str | Path | None = None) -> list[Path]:
    """Write the instance in `source` as `target`, and return the files written. No input is overwritten."""
    return write_keeping(read_instance(source, site=site), Path(target), (source, site))


def write_keeping(instance: Instance, target: Path, inputs: Sequence[str | Path | None]) -> list[Path]:
    with faults_of(target), unremarked():
        files = _contents(instance, target)
    require_inputs_kept(files, inputs)
    require_sheets_kept(target, DAY_SHEETS)
    for file in files:
        require_writable(file)
    for file, content in files.items():
        write_atomically(file, content)
    return list(files)


def _contents(instance: Instance, target: Path) -> dict[Path, bytes]:
    suffix = suffix_of(target, (".json", ".xlsx", *_SEPARATORS), "written")
    if suffix == ".json":
        return {target: instance_to_json(instance).encode()}
    if suffix == ".xlsx":
        workbook = instance_to_workbook(instance)
        require_no_loss(instance, lambda: instance_from_workbook(open_workbook(workbook), None, instance.name))
        return {target: workbook}
    table, site = write_delimited(truck_table(instance, time_field), _SEPARATORS[suffix]), site_to_json(instance)
    require_no_loss(instance, lambda: _from_table(decode(table, target), site_from_json(site), instance.name))
    return {target: table, target.with_suffix(SITE_ENDING): site.encode()}


def require_no_loss(instance: Instance, read_back: Callable[[], Instance]) -> None:
    try:
        before, after = _comparable(instance), _comparable(read_back())
    except InputError as error:
        causes = [*_name_troubles(instance)] or [f"this day, which would not read back ({error.faults[0]})"]
    else:
        if before == after:
            return
        changed = next((line for line, other in zip(before, after, strict=False) if line != other), "")
        causes = [*_name_troubles(instance)] or [f"{quoted(changed.strip())} as it is"]
    faults = Faults()
    for cause in causes:
        faults.add("", f"this format cannot hold {cause}; use .json")
    raise faults.error()


def _comparable(instance: Instance) -> list[str]:
    """Neither how accents are stored nor how travel times are laid out is a loss."""
    docks = [dock.name for dock in instance.docks]
    travel = str([instance.travel(origin, target) for origin in docks for target in docks])
    lines = normalize("NFC", instance_to_json(instance)).split("\n")
    return [f"travel_time {travel}" if line.startswith(' "travel_time"') else line for line in lines]


def _name_troubles(instance: Instance) -> Iterator[str]:
    products = {product for side in SIDES for truck in instance.trucks(side) for product in truck.load}
    groups = {
        "day": {instance.name},
        "dock": {dock.name for dock in instance.docks},
        "product": products.union(*(dock.products or () for dock in instance.docks)),
        **{f"{side} truck": {truck.name for truck in instance.trucks(side)} for side in SIDES},
    }
    for kind, names in groups.items():
        alike = defaultdict(list)
        for name in sorted(names):
            alike[folded(name)].append(name)
            if tidy(name) != normalize("NFC", name):
                yield f"the spaces around the name of {kind} {quoted(name)}"
        for spellings in alike.values():
            if len(spellings) > 1:
                yield f"{kind}s {' and '.join(map(quoted, spellings))}, whose names differ only in case or spacing"
