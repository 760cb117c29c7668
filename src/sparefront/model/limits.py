"""How large an input may be. Each limit is checked before the memory that it guards is spent."""

MOST_FILE_BYTES = 100_000_000  # of a text file, or of a workbook once unpacked
MOST_SETTINGS_BYTES = 100_000
MOST_COLUMNS = 1_000
MOST_CELLS = 30_000_000  # in a table
MOST_LOG_CELLS = 1_000_000_000  # in plans or a failure log as Parquet, the form in which results hold them

MOST_PARTS = 200_000
MOST_PARTS_ROWS = 500_000  # a common part may have a row for each place
MOST_SITES = 1_000
MOST_HUBS = 500  # the evaluator numbers them in nine bits
MOST_DEPTH = 50
MOST_PATHS = 1_000_000
MOST_PAIRS = 30_000_000  # of paths and bases; of parts and sites, lanes or resources
MOST_PLAN_CELLS = 200_000_000  # plans x parts x sites

MOST_DAYS = 36_500
MOST_TARGET = 1_000_000_000
MOST_UNITS = 1_000_000_000  # in a lot, or owned

MOST_PART_REMOVALS = 150_000  # in a scenario; chance may add to the expected number, and the evaluator takes 200,000
MOST_REMOVALS = 2_000_000  # in a scenario
MOST_REMOVALS_AT_ONCE = 100_000_000  # in the search scenarios, or in one family's validation scenarios
MOST_VALIDATION_REMOVALS = 2_000_000_000
MOST_EVENT_FAILURES = 20_000_000  # in all the scenarios, for the simulator of events, which takes the fleet whole
