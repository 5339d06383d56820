"""Sizes past which input is refused before anything is allocated; docs/files.md lists them."""

NODES = 5_000
MODES = 32
SERVICE_MODES = 6  # with link costs; a bit for each set of modes then fits into one integer
LINKS = 100_000_000  # modes times nodes squared
CELLS = 100_000_000  # rows times columns of a table
MAGNITUDE = 1e30  # random parts are sampled in single precision, and variances are squares
FILE_BYTES = 2**30
UNPACKED_BYTES = 2**31
NESTING = 16
SAMPLES = 10_000_000
SAMPLED_VALUES = 500_000_000
RULE_TERMS = 16_000_000  # of all rules together, or four for each two nodes if that is more
OWN_ROUTES = 100_000_000  # modes times nodes to the fourth, under a user's own cost of a route
OWN_SAMPLED_ROUTES = 2_000_000_000  # the same, times the samples
CASES = 100_000
RUNS = 1_000_000
