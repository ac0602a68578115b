"""Instances to and from files. The suffix names the format."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from unicodedata import normalize

from ..problem.errors import Faults, InputError
from ..problem.instance import SIDES, Announcement, Dock, Instance
from ..problem.schedule import Schedule, Visit
from ..problem.text import printable, quoted, suggestion
from .atomic import require_inputs_kept, require_writable, write_atomically
from .instance_text import instance_from_text, is_text_format
from .json.instance import Site, instance_from_document, instance_to_json, site_from_document, site_to_json
from .json.text import parse_object
from .names import Spellings, folded, keyword, tidy
from .plans.table import SCHEDULE_COLUMNS, plan_table, read_listing
from .sheets.cells import Sheet, cell_text
from .sheets.delimited import read_delimited, write_delimited
from .sheets.table import Table, heading_test
from .sheets.workbooks import WORKBOOK_SUFFIXES, open_workbook, require_sheets_kept
from .site import TypedSite, site_from_json
from .source import decode, faults_of, note, place_in, read_bytes, remark, suffix_of, unremarked
from .tables.docks import dock_reader, door_number
from .tables.truck_columns import TRUCK_COLUMNS, cell_side
from .tables.trucks import instance_from_table
from .tables.workbook import VISIT_COLUMNS, site_from_workbook, trucks_and_site
from .tables.writing import DAY_SHEETS, Shown, instance_to_workbook, own_headings, truck_table
from .times.clock import DayClock, time_cell, time_field, time_with_its_day
from .times.day_start import YET_UNREAD
from .times.plan import now_of, on_one_clock

INSTANCE_SUFFIXES = (".json", ".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
SITE_ENDING = ".site.json"

SiteSource = str | Path | int | None

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_CLOCK_SETTINGS = ("clock", "first_day", "utc_offset")


def read_instance(path: str | Path, *, site: SiteSource = None, plan: Schedule | None = None) -> Instance:
    """Read a day.

    Args:
        path: A JSON file, a workbook, a table of trucks, or a file in the one-dock text format.
        site: For a file that lists only trucks: a JSON file or a workbook with the docks and times, or just a
            number of doors, which then serve both sides.
        plan: The plan in force, if the day has changed since. It tells on which day each bare time lies.
    """
    instance = _read_file(path, None if site is None else read_site(site), plan)
    _remark_on_near_misses(instance, path)
    return instance


def read_day_beside(
    path: str | Path, site: SiteSource, read_plan: Callable[[Instance], Schedule], now: object = None
) -> tuple[Instance, Schedule]:
    """A day and its plan, on one clock. Reading either needs the other, so a table is read twice.

    `now`, the time at which the day is to be replanned, tells for how long daily closures must go on.
    """
    typed = None if site is None else read_site(site)
    if typed is None and Path(path).suffix.lower() in (".json", ""):
        day = _read_file(path, None, None)
        plan = read_plan(day)
    else:
        with unremarked():
            draft = _read_file(path, typed, YET_UNREAD)
        plan = guide = read_plan(draft)
        with suppress(InputError), unremarked():  # the caller reads `now` again, and tells its faults
            guide = plan if now is None else replace(plan, now=now_of(draft, plan, now))
        day = _read_file(path, typed, guide)
    _remark_on_near_misses(day, path)
    moved, plan = on_one_clock(day, plan)
    if moved is not day and plan.now is not None:  # before the day's first midnight, it had no place
        with unremarked():
            plan = replace(plan, now=read_plan(moved).now)
    return moved, plan


def _remark_on_near_misses(instance: Instance, path: str | Path) -> None:
    """A dock may list products that no truck carries today, so a misspelt one would pass unseen."""
    carried = {product for side in SIDES for truck in instance.trucks(side) for product in truck.load}
    for dock in instance.docks:
        listed = set(dock.products or ())
        idle = {keyword(product): product for product in sorted(listed - carried) if keyword(product)}
        for product in sorted(carried - listed) if idle else ():
            if near := idle.get(keyword(product)):
                remark(path, f"dock {quoted(dock.name)} lists {quoted(near)}, so it does not handle {quoted(product)}.")


def _read_file(path: str | Path, site: TypedSite | None, plan: Schedule | None) -> Instance:
    name = printable(Path(path).stem).strip() or "day"
    with faults_of(path):
        content = read_bytes(path)
        suffix = suffix_of(path, INSTANCE_SUFFIXES, "read", content)
        if suffix in WORKBOOK_SUFFIXES:
            return _from_workbook(content, suffix, site, name, plan)
        docks = site.docks if site else ()
        text = decode(content, path, (name for dock in docks for name in (*(dock.products or ()), *dock.stock)))
        if suffix == ".json":
            return _from_json(parse_object(text), site, name, plan)
        if not is_text_format(text):
            return _from_table(text, site, name, plan)
        if site is None:
            note("", "this format holds no times. Handling takes 1 and all else 0, unless --site gives them.")
        return _at_site(lambda plain: instance_from_text(text, plain, name), site or TypedSite(), {}, plan)


def read_site(source: str | Path | int) -> TypedSite:
    """The docks and times in a JSON file or a workbook, or one dock with so many doors."""
    if not isinstance(source, str | os.PathLike):
        return TypedSite([Dock("Dock", shared_doors=source)])
    with faults_of(source):
        content = read_bytes(source)
        if (suffix := Path(source).suffix.lower()) in WORKBOOK_SUFFIXES:
            return site_from_workbook(open_workbook(content, suffix))
        return site_from_json(decode(content, source))


def _from_json(document: dict[str, Any], site: TypedSite | None, name: str, plan: Schedule | None) -> Instance:
    if site and "docks" in document:
        note("", "it has docks of its own, so the site is not used.")
    if site is None or "docks" in document:
        return instance_from_document(document, None, name)
    own = site_from_document({key: document[key] for key in _CLOCK_SETTINGS if key in document}, Faults()).settings
    return _at_site(lambda plain: instance_from_document(document, plain, name), site, own, plan)


def _at_site(
    build: Callable[[Site], Instance], site: TypedSite, own: dict[str, Any], plan: Schedule | None
) -> Instance:
    """For trucks whose times are plain numbers, in a file that has these settings of its `own`."""
    clock = DayClock.of(site.settings | own)
    day = build(site.plain(unit := site.one_unit(clock.clock)))
    clock = replace(clock, first=day.first_release, last=max(truck.release for truck in day.fleet.values()))
    return _with_commitments(site.completing(day, clock, unit, plan), site)


def _from_workbook(content: bytes, suffix: str, site: TypedSite | None, name: str, plan: Schedule | None) -> Instance:
    sheet, site = trucks_and_site(open_workbook(content, suffix), site, faults := Faults())
    return _with_commitments(instance_from_table(sheet, site, name, plan, faults), site)


def _from_table(text: str, site: TypedSite | None, name: str, plan: Schedule | None) -> Instance:
    sheet, faults = read_delimited(text, heading_test(TRUCK_COLUMNS)), Faults()
    if site is None:
        faults.add("", "a table lists only trucks; give the docks and times with --site, or --doors (site= in Python)")
    elif not site.docks:
        faults.add("", "a table lists only trucks, and the site that was given has no docks")
    site = site or TypedSite()
    return _with_commitments(instance_from_table(sheet, site, name, plan, faults), site)


def _with_commitments(instance: Instance, site: TypedSite) -> Instance:
    """The sheets `pinned` and `announced` name trucks, so they are read last."""
    faults, fields = Faults(), dict[str, Any]()
    for role, (file, sheet) in site.commitments.items():
        found: Any = faults.attempt(place_in(file, ""), _pinned if role == "pinned" else _announced, sheet, instance)
        fields[role] = [*getattr(instance, role), *(found or ())]
    faults.raise_any()
    return replace(instance, **fields) if fields else instance


def _pinned(sheet: Sheet, instance: Instance) -> list[Visit]:
    visits = read_listing(plan_table(sheet, faults := Faults()), instance).visits
    faults.raise_any()
    Table(sheet, SCHEDULE_COLUMNS, faults).account_for_rest()
    return visits


def _announced(sheet: Sheet, instance: Instance) -> list[Announcement]:
    table, told = Table(sheet, VISIT_COLUMNS, faults := Faults()), []
    spelt = {side: Spellings(truck.name for truck in instance.trucks(side)).allow_lost_zeros() for side in SIDES}
    readers = {"side": cell_side, "truck": cell_text, "dock": dock_reader(instance.docks), "door": cell_text}
    columns: list[list[Any]] = [table.read(name, read) for name, read in readers.items()]
    table.account_for_rest()
    faults.raise_any()
    for index, (side, typed, dock, door) in enumerate(zip(*columns, strict=True)):
        if (side, truck := spelt[side](typed)) not in instance.fleet:
            hint = suggestion(truck, (one.name for one in instance.trucks(side))) if len(faults.found) < 100 else ""
            table.fault(index, "truck", f"the day has no {side} truck {quoted(truck)}{hint}")
        place = table.place(index, "door")
        if (number := faults.attempt(place, door_number, instance.dock_named[dock], side, door)) is not None:
            told.append(faults.attempt(place, Announcement, side, truck, dock, number))
    faults.raise_any()
    return [*filter(None, told)]


def write_instance(instance: Instance, path: str | Path) -> list[Path]:
    """Write .json, .xlsx, .csv or .tsv, and return the files written.

    A table holds only trucks, so the rest goes beside it in NAME.site.json. What would not read back the same is
    refused, and so is a workbook that is there already and has sheets or columns of its own.

    Args:
        instance: The day.
        path: The file, whose suffix names the format.
    """
    return write_keeping(instance, Path(path), ())


def convert(source: str | Path, target: str | Path, *, site: SiteSource = None) -> list[Path]:
    """Write a day in another format, and return the files written. No input is overwritten.

    Args:
        source: The file to read.
        target: The file to write, as for `write_instance`.
        site: The docks and times, as for `read_instance`.
    """
    return write_keeping(read_instance(source, site=site), Path(target), (source, site))


def write_keeping(instance: Instance, target: Path, inputs: Sequence[SiteSource]) -> list[Path]:
    with faults_of(target), unremarked():
        files = _contents(instance, target)
    require_inputs_kept(files, inputs)
    require_sheets_kept(target, DAY_SHEETS | {"trucks": [*DAY_SHEETS["trucks"], *own_headings(instance)]})
    for file in files:
        require_writable(file)
    for file, content in files.items():
        write_atomically(file, content)
    return list(files)


def _contents(instance: Instance, target: Path) -> dict[Path, bytes]:
    suffix = suffix_of(target, (".json", ".xlsx", *_SEPARATORS), "written")
    if suffix == ".json":
        return {target: instance_to_json(instance, notes=True).encode()}
    # Bare times are easier to read, but only reading them back tells whether they would stay on their days.
    for shown in (time_cell if suffix == ".xlsx" else time_field, time_with_its_day):
        files, read_back = _as_tables(instance, target, shown)
        if (loss := _loss(instance, read_back)) is None:
            return files
    faults = Faults()
    for cause in [*_name_troubles(instance)] or [str(loss)]:
        faults.add("", f"this format cannot hold {cause}; use .json")
    raise faults.error()


def _as_tables(instance: Instance, target: Path, shown: Shown) -> tuple[dict[Path, bytes], Callable[[], Instance]]:
    if (suffix := target.suffix.lower()) == ".xlsx":
        workbook = instance_to_workbook(instance, shown)
        return {target: workbook}, partial(_from_workbook, workbook, suffix, None, instance.name, None)
    table, site = write_delimited(truck_table(instance, shown), _SEPARATORS[suffix]), site_to_json(instance)
    files = {target: table, target.with_suffix(SITE_ENDING): site.encode()}
    return files, lambda: _from_table(decode(table, target), site_from_json(site), instance.name, None)


def _loss(instance: Instance, read_back: Callable[[], Instance]) -> str | None:
    try:
        before, after = _comparable(instance), _comparable(read_back())
    except InputError as error:
        return f"this day, which would not read back ({error.faults[0]})"
    changed = next((line for line, other in zip(before, after, strict=False) if line != other), "")
    return None if before == after else f"{quoted(changed.strip())} as it is"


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
