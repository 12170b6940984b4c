"""The paper's 28 cases with the default method, on synthetic trials."""

from common import print_table, scratch

import shipgen


def run() -> None:
    result = shipgen.run_study("paper", scratch("study"))
    headers = list(result.rows[0])
    rows = [[row.get(key, "") for key in headers] for row in filter(None, [*result.rows, result.baseline])]
    print_table("L′, ranked by validation", headers, rows)
