"""Build every table of a family of symmetries, and print the shares that are decided.

A table is decided if it tells gapless from gapped for every n. Its cell dimensions and its orders
are exact if, beyond that, none of them is merely bounded.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bandsi.cli import batch, output, terminal
from bandsi.cli.journal import Journal, JsonLines

if TYPE_CHECKING:
    from bandsi.classification.survey import Case, Record

EXAMPLES = """\
  bandsi survey normal --every 100
  bandsi survey superconductors --jobs 4 --output superconductors.jsonl
"""
_FAMILIES = """\
normal (the 1651 magnetic space groups); superconductors (the 230 space groups, with and without
time reversal, every pairing); magnetic-superconductors; low-dimensional (line, wallpaper and layer
groups); low-dimensional-superconductors. Each is taken spinless and spinful"""


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("family", metavar="FAMILY", help=_FAMILIES)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every N-th group")
    parser.add_argument(
        "-o",
        "--output",
        type=output.writable,
        metavar="FILE",
        help="write one JSON line per table, or resume that file",
    )
    batch.add_parallel(parser)


def run(args: Namespace) -> int:
    from bandsi.classification.survey import cases, shares
    from bandsi.parallel import check_jobs

    check_jobs(args.jobs)
    wanted = cases(args.family, args.every)
    if args.output is None:
        found: Sequence[Mapping[str, Any]] = list(_missing(wanted, [], args))
    else:
        with Journal(args.output, JsonLines("bandsi-survey"), _failed) as journal:
            for record in _missing(wanted, journal.records, args):
                journal.add(record)
        by_case = _by_case(journal.records)
        found = [record for case in wanted for record in by_case[case]]

    sample = f", one group in {args.every}" * (args.every > 1)
    terminal.write(f"Shares decided: {args.family}{sample}.\n\n{shares(found)}\n")
    if indicated := [record for record in found if record.get("indicator_group") != []]:
        terminal.write(f"\nWhere the indicator group is not trivial:\n\n{shares(indicated)}\n")
    failed = list(filter(_failed, found))
    for r in failed:
        spin = "spinful" if r["spinful"] else "spinless"
        pairing = f", pairing {r['pairing']}" * bool(r["pairing"])
        terminal.complain(f"{r['symbol']}, {spin}{pairing}: {r['error']}")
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
    wanted: list[Case], found: Sequence[Mapping[str, Any]], args: Namespace
) -> Iterator[Record]:
    from bandsi.parallel import run_all
    from bandsi.progress import track

    by_case = _by_case(found)
    tasks = [
        (case, {record["pairing"] for record in by_case[case]})
        for case in wanted
        if case.paired or not by_case[case]
    ]
    results = run_all(_records, tasks, args.jobs, args.scheduler)
    for records in track(results, "Building tables", len(tasks)):
        yield from records


def _records(task: tuple[Case, set[str | None]]) -> list[Record]:
    from bandsi.classification.survey import records

    return records(*task)
