"""Map the phases on a grid of two parameters."""

from argparse import ArgumentParser, Namespace

import bandsi
from bandsi.cli import batch, options, output, values
from bandsi.errors import BandsiError

EXAMPLES = """\
  bandsi diagram kitaev mu -2 2 t -1 1 --points 21
  bandsi diagram haldane phi -pi pi m -1.5 1.5 --points 15 --plot haldane.png
"""
_MOST_POINTS = 2000


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    for axis in "XY":
        parser.add_argument(axis, help="mu, or a parameter of the Hamiltonian")
        parser.add_argument(f"{axis}_START", type=values.number)
        parser.add_argument(f"{axis}_STOP", type=values.number)
    parser.add_argument("--points", type=int, default=60, help="along each axis (default: 60)")
    batch.add_parallel(parser)
    options.add_state(parser)
    options.add_pairing(parser)
    output.add_output(parser, "the phase diagram")


def run(args: Namespace) -> None:
    import numpy as np

    if not 2 <= args.points <= _MOST_POINTS:
        raise BandsiError(f"--points goes from 2 to {_MOST_POINTS}; it cannot be {args.points}.")
    axes = []
    for name, start, stop in (
        (args.X, args.X_START, args.X_STOP),
        (args.Y, args.Y_START, args.Y_STOP),
    ):
        if not start < stop:
            raise BandsiError(f"{name} needs START < STOP, but they are {start:g} and {stop:g}.")
        axes.append(("mu" if name == "μ" else name, np.linspace(start, stop, args.points)))
    model = options.model_of(args)
    result = bandsi.phase_diagram(
        model,
        *axes,
        **options.fixed_of(args, model),
        mu=args.mu,
        jobs=args.jobs,
        scheduler=args.scheduler,
    )
    output.show(result, args)
