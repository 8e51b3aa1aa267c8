"""How much a model may ask of the readers. docs/limits.md lists these."""

# Tuning: each lies well above real models.
FILE_BYTES = 256 * 2**20
INCLUDES = 10_000  # XInclude elements in one model
DATA_DEPTH = 200  # lists and tables inside each other in TOML, JSON and GML
INCLUDES_OF_ONE_FILE = 20
CONTAINER_DEPTH = 200  # Open-PSA components inside each other
SETS = 3_000_000  # cuts or paths in one list
ROWS = 10_000_000  # lines of one table
COLUMNS = 200  # with a meaning, in one table or among the attributes of a graph
CELLS = 5_000_000  # of one workbook, with the empty ones before and between
UNLINKED_NODES = 1_000_000  # that the size of a matrix declares
VOTE_SIZE = 10_000_000  # inputs × min(k, n − k + 1) of one k-out-of-n gate
COMMON_CAUSE_EVENTS = 100_000  # made by all groups of one model
EVENT_TREE_STEPS = 1_000_000  # instructions followed and gates rebuilt while walking event trees
TIMES = 10_000
