"""Write one self-contained web page on a model.

It holds the verdict, the filtration, n, the formulas, the direct evidence with its plots, and the
versions and inputs that reproduce it.
"""

from __future__ import annotations

import shlex
from argparse import ArgumentParser, Namespace

import bandsi
from bandsi.cli import options, output, source, terminal, values
from bandsi.errors import BandsiError

EXAMPLES = """\
  bandsi report h2 -o report.html
  bandsi report kitaev --mu 0.3 --sweep -2 2 -o kitaev.html
  bandsi report bi2se3 --mu 1.4 --pairing A1u -o a1u.html
"""


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=output.writable,
        default="report.html",
        metavar="FILE",
        help="the page (default: report.html)",
    )
    parser.add_argument(
        "--sweep",
        nargs=2,
        type=values.number,
        metavar=("START", "STOP"),
        help="add the phases over this range of mu",
    )
    parser.add_argument(
        "--no-verify",
        action="store_true",
        help="leave out the direct evidence, which takes longest",
    )
    options.add_state(parser)
    options.add_pairing(parser, weak=True)
    options.add_samples(parser)


def run(args: Namespace) -> int:
    from bandsi.files import write_atomically
    from bandsi.report.page import to_html

    if args.output.suffix.lower() not in (".html", ".htm"):
        raise BandsiError(f"the report is a web page; give {args.output} the ending .html.")
    model = options.model_of(args)
    diagnosis = options.diagnosis_of(args, model)
    sweep = verification = None
    if args.sweep:
        fixed = options.fixed_of(args, model)
        del fixed["filling"]
        fixed["params"].pop("mu", None)
        sweep = bandsi.sweep(model, "mu", *args.sweep, **fixed)
    # An infinitesimal Δ leaves no gap to examine; a BdG model is verified with its own Δ.
    claim = diagnosis.full or diagnosis
    if claim.model is model and not args.no_verify:
        verification = bandsi.verify(model, claim, size=args.size, memory_limit=args.memory_limit)
    command = shlex.join(["bandsi", *args.argv])
    file = source.file_of(args.model)
    page = to_html(diagnosis, verification, sweep, command=command, files=[file] if file else [])
    write_atomically(args.output, page)
    outcome = f", {verification.outcome}" if verification else ""
    terminal.write(f"Wrote {args.output}: {claim.summary}{outcome}.\n")
    return 3 if verification and verification.outcome == "contradicted" else 0
