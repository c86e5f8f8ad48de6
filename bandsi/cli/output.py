"""Printing a result as text, JSON or LaTeX, and plotting it."""

from __future__ import annotations

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from bandsi.cli import terminal

_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg")


def writable(text: str) -> Path:
    """A file to be written. Its folder is checked now, before the work that would be lost."""
    path = Path(os.path.expanduser(text))
    if os.path.isdir(path):
        raise ArgumentTypeError(f"cannot write {text}: it is a folder")
    if not os.path.isdir(path.parent):
        raise ArgumentTypeError(f"cannot write {text}: there is no folder {path.parent}")
    return path


def _picture(text: str) -> Path:
    if not text.lower().endswith(_PICTURES):
        raise ArgumentTypeError(f"{text!r} must end in one of {', '.join(_PICTURES)}")
    return writable(text)


def add_output(parser: ArgumentParser, plot: str | None = None) -> None:
    """--json and --latex; and --plot, if `plot` says what it draws."""
    group = parser.add_argument_group("output")
    formats = group.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print JSON")
    formats.add_argument("--latex", action="store_true", help="print a LaTeX document")
    if plot:
        group.add_argument(
            "--plot", type=_picture, metavar="FILE", help=f"draw {plot} (.png, .pdf, .svg)"
        )
    parser.set_defaults(plot=None)


def show(result: Any, args: Namespace) -> None:
    """Plot and print a result, as the options of `add_output` ask."""
    if args.plot:
        from bandsi.report.figures import save_plot

        save_plot(result, args.plot)
    if args.json:
        from bandsi.report.data import to_json

        text = to_json(result, ascii_only=not terminal.is_unicode())
    elif args.latex:
        from bandsi.report.latex import to_latex

        text = to_latex(result, standalone=True)
    else:
        text = str(result)
    terminal.write(text.rstrip("\n") + "\n")
