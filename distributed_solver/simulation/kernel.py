"""Keeps a plan under delays, compiled. Times are in thousandths, and replay.py makes the tables."""

from typing import NamedTuple

from ..jit import Column, Row, entry, kernel, record

NOBODY = -1

# `first_` and `last_` fields give a range of rows of another table, without the last.
VISIT = record(
    i8="truck dock door planned work crew "
    "before travel "  # the visit that it drives from, or NOBODY
    "first_line last_line first_closure last_closure "
    "start end blame",  # in the scenario at hand; the blame is on the truck whose delay has put it off, or NOBODY
    b1="is_past is_inbound",
)
# `spare` is what the inbound visits before an outbound one bring to its shelf beyond all that is taken up to it.
LINE = record(i8="shelf units spare")
SHELF = record(i8="first_lot last_lot")  # one product at one dock
LOT = record(i8="time units blame")
DOOR = record(i8="free blame")
DOCK = record(i8="first_break last_break first_step last_step roster_steps")
STEP = record(i8="time free blame")  # how many of the crew are free from then on
SPAN = record(i8="start end")


class Tables(NamedTuple):
    visits: int
    trucks: int
    docks: int
    doors: int
    shelves: int
    changeover: int
    transfer: int
    visit: Column  # in order of planned start
    line: Column
    shelf: Column
    lot: Column  # by shelf, in order of arrival
    door: Column
    dock: Column
    step: Column  # by dock and time, with room for two more for each visit
    roster: Column  # `step` before any visit
    span: Column  # closures and breaks
    release: Column  # [truck]
    # [scenario * trucks + truck]:
    delay: Column
    leaves: Column
    blame: Column
    overtime: Column  # [scenario]: whether a crew had to stay on after the last step of its roster


@entry
def keep_plan(s: Tables, scenarios: int) -> None:
    for scenario in range(scenarios):
        _clear(s)
        s.overtime[scenario] = False
        for index in range(s.visits):
            visit = s.visit[index]
            cell = scenario * s.trucks + visit.truck
            visit.start, visit.end, visit.blame = visit.planned, visit.planned + visit.work, NOBODY
            if not visit.is_past:
                _wait(visit, s.release[visit.truck] + s.delay[cell], visit.truck)
                _wait_for_others(s, visit)
                s.overtime[scenario] |= not _fit(s, visit)
            _book(s, visit)
            if visit.end > s.leaves[cell]:
                s.leaves[cell], s.blame[cell] = visit.end, visit.blame


@kernel
def _clear(s: Tables) -> None:
    for door in range(s.doors):
        s.door[door].free = 0
    for shelf in range(s.shelves):
        s.shelf[shelf].last_lot = s.shelf[shelf].first_lot
    for index in range(s.docks):
        dock = s.dock[index]
        dock.last_step = dock.first_step + dock.roster_steps
        for step in range(dock.first_step, dock.last_step):
            _copy_step(s.roster[step], s.step[step])


@kernel
def _wait(visit: Row, until: int, blame: int) -> None:
    if until > visit.start:
        visit.start, visit.blame = until, blame


@kernel
def _wait_for_others(s: Tables, visit: Row) -> None:
    """For the truck to come, for the door to fall free, and for the lot that completes each line of its load."""
    if visit.before != NOBODY:
        _wait(visit, s.visit[visit.before].end + visit.travel, s.visit[visit.before].blame)
    _wait(visit, s.door[visit.door].free, s.door[visit.door].blame)
    if visit.is_inbound:
        return
    for index in range(visit.first_line, visit.last_line):
        shelf, spare, blame = s.shelf[s.line[index].shelf], s.line[index].spare, NOBODY
        for place in range(shelf.last_lot - 1, shelf.first_lot - 1, -1):
            lot = s.lot[place]
            spare -= lot.units
            if lot.blame != NOBODY:  # a punctual lot is waited for only because a delayed one now comes after it
                blame = lot.blame
            if spare < 0 or lot.time <= visit.start:
                _wait(visit, lot.time, blame)
                break


@kernel
def _fit(s: Tables, visit: Row) -> bool:
    """Put the visit off until breaks, closures and the crew allow it. False if the roster never does."""
    dock = s.dock[visit.dock]
    while True:
        visit.start = _resumes(s, dock, visit.start)
        visit.end = _finishes(s, dock, visit.start, visit.work)
        opens = _reopening(s, visit)
        if opens > visit.start:
            visit.start = opens
            continue
        short = _first_shortfall(s, dock, visit)
        if short == NOBODY or short == dock.last_step - 1:
            return short == NOBODY
        visit.start = s.step[short + 1].time
        if visit.blame == NOBODY:
            visit.blame = s.step[short].blame


@kernel
def _resumes(s: Tables, dock: Row, time: int) -> int:
    for index in range(dock.first_break, dock.last_break):
        if s.span[index].start <= time < s.span[index].end:
            return s.span[index].end
    return time


@kernel
def _finishes(s: Tables, dock: Row, start: int, work: int) -> int:
    end = start + work
    for index in range(dock.first_break, dock.last_break):
        if start < s.span[index].start < end:
            end += s.span[index].end - s.span[index].start
    return end


@kernel
def _reopening(s: Tables, visit: Row) -> int:
    """The end of a closure that the visit overlaps, or else its start."""
    for index in range(visit.first_closure, visit.last_closure):
        if visit.start < s.span[index].end and s.span[index].start < visit.end:
            return s.span[index].end
    return visit.start


@kernel
def _first_shortfall(s: Tables, dock: Row, visit: Row) -> int:
    """The first step in which too few are free for the visit outside a break, or NOBODY."""
    if visit.crew:
        for index in range(_step_at(s, dock, visit.start), dock.last_step):
            step = s.step[index]
            if step.time >= visit.end:
                break
            until = visit.end if index + 1 == dock.last_step else min(visit.end, s.step[index + 1].time)
            if step.free < visit.crew and _resumes(s, dock, max(step.time, visit.start)) < until:
                return index
    return NOBODY


@kernel
def _step_at(s: Tables, dock: Row, time: int) -> int:
    low, high = dock.first_step, dock.last_step
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if s.step[middle].time <= time else (low, middle)
    return low


@kernel
def _book(s: Tables, visit: Row) -> None:
    """Take the door and the crew, and put what is unloaded on the shelves."""
    door = s.door[visit.door]
    if visit.end + s.changeover > door.free:
        door.free, door.blame = visit.end + s.changeover, visit.blame
    if visit.crew:
        first = _split_step(s, s.dock[visit.dock], visit.start)
        for index in range(first, _split_step(s, s.dock[visit.dock], visit.end)):
            s.step[index].free -= visit.crew
            if visit.blame != NOBODY:
                s.step[index].blame = visit.blame
    if visit.is_inbound:
        for index in range(visit.first_line, visit.last_line):
            _add_lot(s, s.line[index], visit.end + s.transfer, visit.blame)


@kernel
def _split_step(s: Tables, dock: Row, time: int) -> int:
    """The step that begins at this time, made if there is none."""
    index = _step_at(s, dock, time)
    if s.step[index].time == time:
        return index
    for later in range(dock.last_step, index, -1):
        _copy_step(s.step[later - 1], s.step[later])
    dock.last_step += 1
    s.step[index + 1].time = time
    return index + 1


@kernel
def _copy_step(source: Row, target: Row) -> None:
    target.time, target.free, target.blame = source.time, source.free, source.blame


@kernel
def _add_lot(s: Tables, line: Row, time: int, blame: int) -> None:
    shelf = s.shelf[line.shelf]
    place = shelf.last_lot
    shelf.last_lot += 1
    while place > shelf.first_lot and s.lot[place - 1].time > time:
        lot, later = s.lot[place], s.lot[place - 1]
        lot.time, lot.units, lot.blame = later.time, later.units, later.blame
        place -= 1
    s.lot[place].time, s.lot[place].units, s.lot[place].blame = time, line.units, blame
