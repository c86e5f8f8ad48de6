"""Time bandsi against plain NumPy and other packages, and print a Markdown table.

Every figure is a ratio of CPU times within one run, on one thread. docs/speed.md has the method.
"""

import argparse
import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from measure import Row

ROOT = Path(__file__).resolve().parent.parent
NEEDS_BI2SE3 = ("strong-index", "weak-sweep", "reading")
PEERS = {"strong-index": "z2pack", "reading": "tbmodels", "classify": "spgrep"}


def benchmarks(args: argparse.Namespace) -> dict[str, Callable[[], Iterable[Row]]]:
    # BLAS reads these when NumPy is imported.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    import diagnosis
    import peers
    import scaling

    wires = {
        f"{kind}-{bands}-{basis}": partial(diagnosis.large, bands, kind == "bdg", basis == "dense")
        for kind, bands, basis in product(("normal", "bdg"), (500, 2000), ("sparse", "dense"))
    }
    return {
        **wires,
        "layer": lambda: diagnosis.large_layer(500),
        "strong-index": lambda: peers.strong_index(args.bi2se3),
        "weak-sweep": lambda: diagnosis.weak_sweep(args.bi2se3),
        "bdg-sweep": diagnosis.bdg_sweep,
        "diagram": diagnosis.diagrams,
        "reading": lambda: peers.reading(args.bi2se3),
        "classify": lambda: peers.tables(args.every),
        "command": peers.command,
        "bands": scaling.bands,
        "vectors": scaling.vectors,
        "points": scaling.points,
    }


def interpreter(name: str) -> str | None:
    """A Python that has the peer of a benchmark."""
    if name not in PEERS or find_spec(PEERS[name]):
        return sys.executable
    old = ROOT / ".venv-peers-numpy1" / "bin" / "python"  # tests/peers.sh builds it
    return str(old) if name == "reading" and old.exists() else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the benchmarks to run; all by default")
    parser.add_argument(
        "--bi2se3",
        type=Path,
        default=ROOT.parent / "shared" / "materials" / "bi2se3",
        help="the folder of WannierTools' Bi2Se3 example",
    )
    parser.add_argument("--every", type=int, default=1, help="classify every N-th group only")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    known = benchmarks(args)
    if unknown := set(args.names) - set(known):
        parser.error(f"no benchmark {', '.join(unknown)}; choose from {', '.join(known)}")
    if args.here:
        for row in known[args.names[0]]():
            print(row, flush=True)
        return 0

    print("| Work | bandsi | Baseline | Ratio | Target |\n|---|---|---|---|---|", flush=True)
    failed = False
    for name in args.names or known:
        python = interpreter(name)
        if name in NEEDS_BI2SE3 and not args.bi2se3.is_dir():
            print(f"| {name}: skipped; give --bi2se3 | | | | |", flush=True)
        elif python is None:
            print(f"| {name}: skipped; install {PEERS[name]} | | | | |", flush=True)
        else:  # in a process of its own, so that no benchmark fills another's caches
            options = ["--here", f"--bi2se3={args.bi2se3}", f"--every={args.every}"]
            failed |= subprocess.run([python, __file__, name, *options]).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
