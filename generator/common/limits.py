"""Sizes past which shipgen refuses at once. All lie well above real use."""

MAX_ACTUATORS = 16
MAX_ORDER = 6
MAX_SUBMODELS = 16
MAX_MONOMIALS = 5_000  # of a Taylor expansion, before the rules thin it
MAX_PARAMETERS = 4_000
MAX_EXPRESSION_LENGTH = 1_000
MAX_LOG_BYTES = 2**30
MAX_LOG_ROWS = 5_000_000
MAX_PENALTY_CASES = 20_000
MAX_DECLARED = 32  # inputs, forces, and the parameters or lets of one force
