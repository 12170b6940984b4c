"""What every stage needs: the one error type, files, text and limits. Modules that import a library are not here."""

from shipgen.generator.common.cards import Part, Shown
from shipgen.generator.common.errors import ShipgenError, checked_seed, import_extra, suggest
from shipgen.generator.common.files import (
    STOPPING,
    check_size,
    read_text,
    require_writable,
    write_atomically,
    write_together,
)
from shipgen.generator.common.limits import (
    MAX_ACTUATORS,
    MAX_DECLARED,
    MAX_LOG_BYTES,
    MAX_LOG_ROWS,
    MAX_MONOMIALS,
    MAX_ORDER,
    MAX_PARAMETERS,
    MAX_PENALTY_CASES,
    MAX_SUBMODELS,
)
from shipgen.generator.common.own_files import guard_files, keep_inputs, protect_inputs, require_own
from shipgen.generator.common.progress import Progress, silent, with_progress
from shipgen.generator.common.text import (
    COLUMNS,
    IN_A_COMMENT,
    first_few,
    listed,
    number,
    with_error,
    with_unit,
    wrapped,
)

__all__ = [
    "COLUMNS",
    "IN_A_COMMENT",
    "MAX_ACTUATORS",
    "MAX_DECLARED",
    "MAX_LOG_BYTES",
    "MAX_LOG_ROWS",
    "MAX_MONOMIALS",
    "MAX_ORDER",
    "MAX_PARAMETERS",
    "MAX_PENALTY_CASES",
    "MAX_SUBMODELS",
    "STOPPING",
    "Part",
    "Progress",
    "ShipgenError",
    "Shown",
    "check_size",
    "checked_seed",
    "first_few",
    "guard_files",
    "import_extra",
    "keep_inputs",
    "listed",
    "number",
    "protect_inputs",
    "read_text",
    "require_own",
    "require_writable",
    "silent",
    "suggest",
    "with_error",
    "with_progress",
    "with_unit",
    "wrapped",
    "write_atomically",
    "write_together",
]
