"""The largest day that is accepted. docs/files.md lists these."""

MOST_TRUCKS = 250_000
MOST_DOCKS = 64  # the search holds a set of docks in one 64-bit word
MOST_DOORS = 10_000  # on one side of one dock
MOST_CREW = 10**6
MOST_PRODUCTS = 100_000
MOST_LINES = 2_000_000  # a line is one product on one truck
MOST_LINE_UNITS = 10**9  # the search holds these in 32 bits
MOST_UNITS = 10**12  # brought in a day
LARGEST_CAPACITY = 10**15
HEAVIEST = 10**9  # a weight of a term or a truck
LONGEST_NAME = 1_000
MOST_COST_STEPS = 2**62  # the search counts cost in 64 bits
