"""The stated limits on input. Each is far above real use, and keeps a hostile or garbled file from hanging a run."""

DOCUMENT_BYTES = 2_000_000
DOCUMENT_VALUES = 200_000  # once aliases are expanded
DOCUMENT_DEPTH = 40
EXPRESSION_LENGTH = 10_000
EXPRESSION_DEPTH = 100
PHASES = 500
FIRST_MESH_NODES = 100_000
TABLE_BYTES = 20_000_000
TABLE_POINTS = 100_000
TABLE_INPUTS = 3
