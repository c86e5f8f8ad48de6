"""`bandsi diagnose` on many models: one JSON line or CSV row for each."""

import argparse


def add_parallel_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-j", "--jobs", type=int, default=1, metavar="N", help="processes to use; -1 for every core"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask scheduler, whose workers then do the work"
    )
