"""Every tuned setting of the bounds. They decide how strong a bound is and what it costs, and never whether it holds.

Those of the tree's compiled code stand beside it. What each method refuses outright is in limits.py.
"""

# Which method `solve` and `batch` try
PROMISING_TREE_CONSTRAINTS = 9_000  # of a paper day's MILP: about 30 trucks at one dock, or 20 at three
PROMISING_MILP_CONSTRAINTS = 2_500  # on other days, about 18 trucks at one dock; beyond that prices do better
PROMISING_PAPER_TRUCKS = 300  # for prices on a paper day; on larger ones the search has better use for the time
PROMISING_SPLIT_OPTIONS = 200_000  # 180 trucks of 33 units at 5 unlike docks
MANY_SUPPLIERS = 3  # for each outbound truck; from here on, counting bounds a makespan better than prices do
RELAXATION_SHARE = 0.25  # of the time, where a MILP follows
OWED_SHARE = 0.2  # of its overtime: the CPU time that a relaxation gets even on a busy machine or after slow imports
IDLE_AFTER = 2  # times the makespan's bound: a closure or break that begins so late is not expected to bind

# Counting. Effort is counted in array entries or steps, so that the bound never depends on the clock.
CLOSURE_EFFORT, EFFORT_OF_ANY_DOOR = 10**6, 4_000  # trucks times doors; beyond it, a door's own closures are left out
SUPPLY_EFFORT = 500_000  # lines times docks; beyond it, goods count as soon as they can reach any dock
COVER_EFFORT, MOST_COVERS = 2 * 10**7, 300  # lines looked at, and sets of docks tried, for a truck's fewest visits
EARLIER_JOBS = 3  # how far back a chain of `after` is followed
ZONE_EFFORT, EFFORT_OF_ANY_ZONE = 120_000, 5_000  # in lines
ALL_ZONES_UP_TO, MOST_PRODUCT_ZONES = 6, 64  # on days with more docks, only some sets of them are zones
LAG_RELEASES, LAG_CELLS = 6, 256  # the release times tried, and the pieces into which a door's work is cut
WHOLE_LOAD_TRUCKS, WHOLE_LOAD_LINES = 100, 1_000  # the most on a side
WHOLE_LOAD_STEPS, WHOLE_LOAD_STEPS_A_TIME = 80_000, 20_000
SUPPLIER_TABLE = 5 * 10**6  # outbound trucks times inbound lines
SUPPLIER_EFFORT, SUPPLIER_TIMES = 10**8, 16  # sets tried times pairs of trucks; and the instants looked at

# Trials. The first step is a share of the bound, and it doubles after a trial that took this share of the time left.
MILP_FIRST_STEP, MILP_QUICK_TRIAL = 0.07, 1 / 12
TREE_FIRST_STEP, TREE_QUICK_TRIAL = 0.005, 1 / 100
TREE_PATIENCE = 2.5  # seconds for a trial, at first
TREE_PIVOTS_A_TURN = 2000  # about a hundredth of a second, which is how long a thread may have to wait for work
FIRST_SCHEDULE_SHARE = 0.3  # of the MILP's time, where no schedule is known
FIRST_SCHEDULE_SECONDS = 1  # on a small day, if one is found by then
DIAGNOSIS_SECONDS = 5

# The size of the relaxation
HORIZON = 1.3  # times the makespan's bound: there are prices until then
CROWDED_END = 0.1  # of the highest price: if doors or crews cost this much at the horizon, it is doubled
MOST_STEPS, PRICES, FEWEST_PERIODS = 8_192, 40_000, 128
OPTIONS_A_TRUCK, FEWEST_OPTIONS, MOST_OPTIONS, FEWEST_STARTS = 600, 150_000, 600_000, 12
ROWS_FOR_SEVERAL_VISITS = 60  # they cost about as much as so many rows
DEPARTURES, PRICE_LEVELS, MOST_KINDS, PIECES = 56, 10, 64, 3  # for trucks that make several visits
MOST_LINE_PAIRS = 200_000  # of an inbound and an outbound line of one product, in the rows for single lines
COVERED_LINES = 12  # a product with more outbound lines gets no rows for the first few of them

# The search for its prices. A pace is the share by which a price changes in a step. A heat is a temperature, as a
# share of what it costs to hold a truck up for the length of a visit.
MEMORY, SLOW_MEMORY = 0.8, 0.95  # of each row's excess, and of its square
FIRST_PACE, LATER_PACE, LAST_PACE = 0.35, 0.12, 0.01
FIRST_HEAT, LAST_HEAT = 0.1, 0.004
LATE_SHARE = 0.1  # of the trucks, as a first guess at what a tick costs
GOODS_SHARE = 0.1  # of a tick's cost, as the scale of a price on goods
DEADLINE_RATE = 8  # the mean price of a truck's door time, a tick, where trucks themselves cost nothing
FIRST_ROUND, TRIAL_ROUND = 120, 200  # in steps; a round after the first is twice as long as the last
LEAST_GAIN = 0.002  # of the bound: a round that adds less is the last
SUM_SHARE = 0.6  # of the time, for the sum over trucks where the makespan counts too

# Prices for split loads. Here a pace is the change of a price in a step, where a tick at a door costs 1 on average.
SPLIT_PERIODS, SPLIT_PHASES = 192, range(4, 33)
MOST_SPLIT_STEPS, ENOUGH_SPLIT_STEPS = 700, 300  # phases are made as fine as leaves time for enough steps
LONGEST_SPLIT_STEP = 0.2  # seconds, which also limits memory
SPLIT_ROUND = 10  # the steps between two checks of the prices
LEAST_STRIDE = 5e-4  # of the deadline, where ticks are fine
HOPELESS_MARGIN, HOPELESS_AFTER = 0.01, 0.6  # it ends if it is this share of the deadline short, so far into its steps
SPLIT_MEMORY, SPLIT_SLOW_MEMORY = 0.95, 0.97
NEAR_START, FAR_START, SPLIT_END = (0.12, 0.005), (0.3, 0.05), (0.002, 0.00015)  # pace and heat; far if doors differ
SPLIT_DOOR_PACES, SPLIT_GOODS_PACES = (1, 1), (1, 0.4, 0.5)  # times the pace, for each part of the prices
CALM_SLOPE = 0.01  # slopes below this move a price less than a full step
