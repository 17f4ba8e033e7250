"""The output of `wfo inspect`."""

from __future__ import annotations

import json

import attrs

from wfo.base.errors import warn
from wfo.cli.columns import aligned
from wfo.loading.inspection import Inspection


def show_accounts(inspection: Inspection, as_json: bool) -> None:
    for message in inspection.warnings:
        warn(message)
    first, *included = inspection.accounts
    if as_json:
        more = {"warnings": inspection.warnings, "also_reads_as": inspection.other_options}
        print(json.dumps(attrs.asdict(first) | more | {"files": list(map(attrs.asdict, included))}, indent=1))
        return
    for account in inspection.accounts:
        print("\n" * (account is not first) + f"{account.file}, read as {account.option}")
        print(aligned([(f"  {topic}", words) for topic, words in account.rows()], text_columns=2))
    if inspection.other_options:
        print(f"\nIt can be read in other ways too: {', '.join(f'--as {name}' for name in inspection.other_options)}.")
