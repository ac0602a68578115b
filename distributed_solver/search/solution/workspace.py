"""The arrays that all kernels of the search work on. tables.py fills them, with neutral values for absent rules.

A visit is numbered `truck * dock_count + dock`, and exists while it has units. A portion is the units of one line at
one dock. A profile is the stock of one product at one dock over time. A door group is the doors that a truck can use at
one dock. Sets of docks are bit masks. Two fields `first_x` and `end_x` are a range of rows in the table `x`.
"""

from typing import NamedTuple

from ...jit import Column, Row, record

NOBODY = ANY_DOOR = -1
DOORS, CREW, FLOOR = range(3)  # the kinds of resource
QUANTA = 64  # the steps in which a period, a door, a member of the crew and a mean truckload are counted
MOST_PERIODS = 1024
PROBES = 32  # the instants at which a door group's backlog is measured
BLOCK_SIZE = 64
MOST_SHIFTS = 256  # of units between docks, in one move
MEMORY_SIZE = 4096  # of tabu search
MOVE_KINDS = 11

# A move writes `start` as a wish, and the view makes it true. `hold` makes a packed door stand idle: see packing.py.
# `slot` is one more than the visit's place in the journal, or 0. A unit changes the stock by `flow`: 1, -1, or 0 for
# a booking, which the search gives one unit that takes neither time nor room.
VISIT = record(i8="start end hold units", i4="id truck door previous next slot", i2="dock side flow moved")
# `groups` is its door group at dock 0. `is_plain` says that only the rates of its `TERMS` are not neutral.
TRUCK = record(
    i8="docks release visit_time handling stamp",
    f8="cost trial weight",
    i4="first_line end_line first_tracked end_tracked first_link end_link groups",
    i1="flow frozen is_plain",
)
TERMS = record(
    i8="arrival due pinned_until turnaround lateness late_fee crew left_at deadline",
    i4="left_dock pinned_dock first_stop end_stop first_announced end_announced after first_follower next_follower",
)
LINE = record(i8="docks allowed", i4="truck product units block bit")
TRACKED = record(i4="line product")  # the lines whose stock needs a profile
LINK = record(i4="truck number line other_line product units")  # to a supplier or a customer: see goods.py
PEER = record(i8="line truck")  # the lines again, by product and release
BLOCK = record(i8="inbound frozen first_peer")  # of peers; the first two are sets of them
PRESENCE = record(i8="holds calls alone")  # a block's peers with units at a dock, with a visit, and with nothing else
PRODUCT = record(i8="docks", i4="first_block end_block first_peer end_peer", i1="is_tracked is_plentiful keeps_spare")
DOCK = record(
    i8="capacity opening level space freed_at overflow",
    i4="shared floor crew first_departure first_pause end_pause first_roster end_roster first_crew end_crew",
)
GROUP = record(i8="clock stamp excess trial", i4="first_usable doors first_use end_use pending")
DOOR = record(i8="free", f8="demand", i4="number sides")  # `demand` is below 1, and higher the more trucks can use it
RANGE = record(i4="begin end")
INTERVAL = record(i8="begin end")
STOP = record(i8="dock start end")
ANNOUNCED = record(i4="dock door")
PINNED_GOODS = record(i8="time dock product units judged")
LEAVE_BY = record(i8="truck dock time")
SPAN = record(i8="resource begin end height")
SHIFT = record(i4="line dock units")
PLACE = record(i8="time", i4="visit group")
# What the exact timetable made of a visit. One that has to wait `needs` units of the stock that it `lacks`.
TIMING = record(i8="start end least needs", i4="door wanted_door rank lacks next_waiting is_served")
WHEREABOUTS = record(i8="free", i4="dock visits_left")
STOCK = record(i8="units owed paid_at", i4="begin head end first_waiting last_waiting")
LOT = record(i8="time units")
EVENT = record(i8="time units", i4="dock judged next")
ROW = record(i8="line dock door start units")
WANT = record(f8="worth units")
PROFILE = record(i8="stamp opening balance", f8="shortage trial weight", i4="begin end changes")
STEP = record(i8="time level")
CHANGE = record(i8="time units", i4="next")
DELAY = record(i8="cell ticks")
KIND = record(f8="share tried gained")
MEMORY = record(i8="until uses")
NOW = record(
    i8="in_view has_target target horizon periods is_supplied stamp evaluations step visits trial_visits "
    "edits shifts changes spans delays dirty_trucks dirty_profiles dirty_groups "  # counts of the move being tried
    "troubled next_look aimed any_door first_block end_block "
    "docks movable opens closes by_product sharers first_period end_period "  # what a member of a team may change
    "served woken next_pinned forced events exact_cost makespan "  # of the last exact timing
    "best_cost best_makespan best_rows least_overflow bound",
    f8="cost least_cost quanta_a_tick broken soft_target credit",
)
# settings.py explains these.
PARAMETERS = record(
    f8="temperature candidates tenure wear aim look_every reach same_door margin aimed_margin floor_margin "
    "visit_price credit noise repay_in_full pause flow_weight visit_weight makespan_weight overlap_weight "
    "short_weight unit_weight door_weight floor_weight broken_weight growth growth_step kept "
    "door_step floor_step door_share floor_reserve pressure work_weight deep_weight softness"
)


class Workspace(NamedTuple):
    # The day
    dock_count: int
    product_count: int
    truck_count: int
    inbound_count: int
    door_count: int
    block_count: int
    pinned_count: int
    leave_by_count: int
    resource_count: int
    opening_count: int
    link_count: int
    changeover: int
    transfer: int
    makespan_rate: int
    last_pinned: int
    change_fee: int
    visit_fee: int
    has_closures: bool
    has_breaks: bool
    has_crews: bool
    prices_crews: bool  # unless closures stand in for them
    has_floors: bool
    has_followers: bool
    has_past_goods: bool  # which may fill a floor, however patiently visits wait for room
    is_overdrawn: bool  # the past took more from a dock than it had
    waiting_helps: bool  # for goods, for floor space, for the crew or for the truck
    truckload: float  # mean units on a truck
    visit_length: float  # of that load, with its changeover
    mean_visit_time: float
    travel: Column
    dock: Column
    group: Column  # 2 * dock + side, and the same again for each type of door
    door: Column
    usable: Column  # the doors of each group
    fits: Column  # by type and door
    closures: Column  # a range of `closure` for each door and side, and after the doors for each group as a whole
    closure: Column
    pause: Column  # the breaks
    roster: Column
    resource: Column  # its kind
    use: Column  # the resources that a visit to each door group takes
    opening: Column  # how much there is of each resource, and when
    truck: Column
    terms: Column
    stop: Column
    announced: Column
    pinned_goods: Column
    leave_by: Column
    line: Column
    tracked: Column
    link: Column
    peer: Column
    block: Column
    product: Column
    # The decisions
    visit: Column  # after the visits, an empty one at the head of each door
    portion: Column
    presence: Column
    # The move being tried
    saved: Column
    shift: Column
    # Exact timing
    order: Column
    trial_order: Column
    arrivals: Column
    timing: Column
    whereabouts: Column
    stock: Column  # one for each profile, then each dock's free floor space, then each truck's having left
    lot: Column
    crew: Column  # steps of how many are free
    woken: Column
    event: Column
    best: Column
    wanted: Column
    path: Column
    # Local pricing
    profile: Column
    step: Column
    merged: Column
    change: Column
    delay: Column  # by link and dock: how long after their loading the goods come
    saved_delay: Column
    excess: Column  # by resource and period: use, less what there is, plus the price
    supply: Column
    price: Column
    span: Column
    backlog: Column
    trial_backlog: Column
    leverage: Column  # by side and probe, while `now.sharers` is set
    dirty_truck: Column
    dirty_profile: Column
    dirty_group: Column
    # The search
    movable: Column  # the trucks that are not frozen
    troubled: Column
    kind: Column
    memory: Column
    random: Column
    now: Row
    params: Row
