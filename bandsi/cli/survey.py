"""`bandsi survey`: every table of a family of symmetries."""

from __future__ import annotations

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bandsi.classification.survey import Case, Record

_FAMILIES = """\
normal (the 1651 magnetic space groups); superconductors (the 230 space groups, with and without
time reversal, every pairing); magnetic-superconductors; low-dimensional (line, wallpaper and layer
groups); low-dimensional-superconductors. Each is taken spinless and spinful"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from bandsi.cli.batch import add_parallel_arguments

    parser.add_argument("family", help=_FAMILIES)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th group")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write one JSON line per table, or resume that file"
    )
    add_parallel_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from bandsi.classification.survey import cases, shares
    from bandsi.cli.journal import Journal, JsonLines
    from bandsi.parallel import check_jobs

    check_jobs(arguments.jobs)
    wanted = cases(arguments.family, arguments.every)
    if arguments.output is None:
        found: Sequence[Mapping[str, Any]] = list(_missing(wanted, [], arguments))
    else:
        with Journal(arguments.output, JsonLines("bandsi-survey"), _failed) as journal:
            for record in _missing(wanted, journal.records, arguments):
                journal.add(record)
        by_case = _by_case(journal.records)
        found = [record for case in wanted for record in by_case[case]]

    sample = f", one group in {arguments.every}" * (arguments.every > 1)
    print(f"Shares decided: {arguments.family}{sample}.\n\n{shares(found)}")
    indicated = [record for record in found if record.get("indicator_group") != []]
    print(f"\nAmong the tables whose indicator group is not trivial:\n\n{shares(indicated)}")
    failed = list(filter(_failed, found))
    for r in failed:
        spin = "spinful" if r["spinful"] else "spinless"
        pairing = f", pairing {r['pairing']}" * bool(r["pairing"])
        print(f"{r['symbol']}, {spin}{pairing}: {r['error']}", file=sys.stderr)
    return 1 if failed else 0


def _failed(record: Mapping[str, Any]) -> bool:
    return "error" in record


def _by_case(found: Sequence[Mapping[str, Any]]) -> dict[tuple[Any, ...], list[Any]]:
    """The records of each case, whether or not that states time reversal."""
    by_case = defaultdict(list)
    for r in found:
        for reversal in (r["time_reversal"], None):
            by_case[r["name"], reversal, r["spinful"], r["pairing"] is not None].append(r)
    return by_case


def _missing(
    wanted: list[Case], found: Sequence[Mapping[str, Any]], arguments: argparse.Namespace
) -> Iterator[Record]:
    from bandsi.parallel import run_all
    from bandsi.progress import track

    by_case = _by_case(found)
    tasks = [
        (case, {record["pairing"] for record in by_case[case]})
        for case in wanted
        if case.paired or not by_case[case]
    ]
    results = run_all(_records, tasks, arguments.jobs, arguments.scheduler)
    for records in track(results, "Building tables", len(tasks)):
        yield from records


def _records(task: tuple[Case, set[str | None]]) -> list[Record]:
    from bandsi.classification.survey import records

    return records(*task)
