"""The arrays that the kernels work on.

A visit is numbered `truck * dock_count + dock`, and exists while it has units. A portion is the units of one line at
one dock. A profile is the stock of one product at one dock. A door group is the doors that one side can use at one
dock, numbered `2 * dock + side`. A dock's doors run from inbound through shared to outbound, so each group is a range.
"""

from typing import NamedTuple

from ....jit import Column, Row, record

INBOUND, OUTBOUND = 0, 1
NOBODY = ANY_DOOR = -1
NEVER = 2**61

POOLED, PACKED, EXACT = range(3)  # the views of evaluation/__init__.py
ALL_DOORS, FLOOR, RESOURCES = 2, 3, 4  # a dock's resources; the first two are each side's doors
QUANTA = 64  # of a period, and of a mean truckload
MOST_SHIFTS = 64  # in one move
MEMORY_SIZE, MOST_KINDS = 4096, 16

# A move writes `start` as a wish, and the view makes it true. `hold` is the least start that the visit accepts.
# `slot` is one more than its place in the journal, and 0 while it is not in it.
VISIT = record(i8="start end hold units", i4="id truck door previous next slot moved", i2="dock side")
TRUCK = record(
    i8="docks stamp release visit_time handling arrival due pinned_until",
    f8="cost trial weight turnaround lateness late_fee",
    i4="first_line end_line first_stop end_stop first_announced end_announced left_dock frozen",
)
TERMS = record(i8="turnaround lateness late_fee may_visit left_at")  # the rest of a truck, which moves rarely read
LINE = record(i4="truck product peer units")
PEER = record(i8="docks", i4="line truck")  # the lines again, by product and release
PRODUCT = record(i8="docks plentiful", i4="first_peer end_peer frozen")  # a frozen one's spare units are not to be used
DOCK = record(i8="capacity opening level space freed_at overflow", i4="shared first_departure")
GROUP = record(i4="first_door doors first_waiting waiting")
DOOR = record(i8="free", i4="dock number sides")
RANGE = record(i4="begin end")
CLOSURE = record(i8="begin end")
STOP = record(i8="dock start end")
ANNOUNCED = record(i4="dock door")
PINNED_GOODS = record(i8="time dock product units judged")
PROFILE = record(i8="stamp opening balance", f8="shortage trial weight", i4="begin end changes")
STEP = record(i8="time level")
CHANGE = record(i8="time units", i4="next")
SHIFT = record(i4="line dock units")
SPAN = record(i8="resource begin end height")
PLACE = record(i8="time visit")
BOOKING = record(i8="start end least", i4="door wanted_door")
WHEREABOUTS = record(i8="free dock")
STOCK = record(i8="units owed paid_at", i4="begin head end")
LOT = record(i8="time units")
EVENT = record(i8="time units", i4="dock judged next")
ROW = record(i8="line dock door start units")
KIND = record(f8="share tried gained")
MEMORY = record(i8="until uses")

NOW = record(
    i8="stage horizon periods stamp evaluations step visits trial_visits edits shifts changes spans events "
    "dirty_trucks dirty_profiles troubled aimed any_door supplied "
    "movable own_from own_until opens closes "  # the part of a team's member
    "exact_cost makespan overflow best_cost best_makespan best_rows least_overflow bound",
    f8="cost least_cost quanta_a_tick broken target",
)
PARAMETERS = record(
    f8="temperature candidates tenure wear aim reach margin repay_in_full noise distance extra_visits "
    "flow_weight visit_weight target_weight deadline_weight overlap_weight "
    "short_weight unit_weight door_weight floor_weight broken_weight "
    "growth kept door_step floor_step door_share floor_reserve"
)


class Workspace(NamedTuple):
    # The day
    dock_count: int
    product_count: int
    truck_count: int
    inbound_count: int
    door_count: int
    pinned_count: int
    changeover: int
    transfer: int
    makespan_rate: int
    last_pinned: int
    change_fee: int
    visit_fee: int
    waiting_helps: bool  # for goods, for floor space or for the truck
    deadline: int  # no valid schedule ends later
    truckload: float  # mean units on a truck
    visit_length: float  # of that load, with its changeover
    travel: Column
    dock: Column
    group: Column
    door: Column
    closures: Column  # a range of `closure` for each door and side, and after the doors for each whole group
    closure: Column
    truck: Column
    terms: Column
    stop: Column
    announced: Column
    pinned_goods: Column
    line: Column
    peer: Column
    product: Column
    # The decisions
    visit: Column  # after the visits, an empty one at the head of each door
    portion: Column
    # The move being tried
    saved: Column
    shift: Column
    # Exact timing
    order: Column
    trial_order: Column
    arrivals: Column
    booking: Column
    whereabouts: Column
    stock: Column  # one for each profile, and then each dock's free floor space
    lot: Column
    waiting: Column
    event: Column
    best: Column
    # Local evaluation
    profile: Column
    step: Column
    merged: Column
    change: Column
    excess: Column  # by dock, resource and period: use, less what there is, plus the price
    supply: Column
    price: Column
    span: Column
    dirty_truck: Column
    dirty_profile: Column
    # The walk
    movable: Column  # the trucks that are not frozen
    troubled: Column
    path: Column
    kind: Column
    memory: Column
    random: Column
    now: Row
    params: Row
