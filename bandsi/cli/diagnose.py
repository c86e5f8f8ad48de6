"""Say what a model's symmetry data force.

The verdict is gapless, topological of some order, boundary states, or trivial (no indicator
fires). It is the least that the data force: 'bandsi verify' tests it on the whole zone.
"""

from argparse import ArgumentParser, Namespace

from bandsi.cli import batch, options, output

EXAMPLES = """\
  bandsi diagnose kitaev --mu 0.3 --set delta=0.2
  bandsi diagnose kitaev --mu 0.3 --weak
  bandsi diagnose bi2se3 --mu 1.4 --pairing A1u
  bandsi diagnose bhz --json --plot bands.png
  bandsi diagnose my_model.py
  bandsi diagnose monolayer/wt.in --dim 2
  bandsi diagnose materials/*/wt.in --jobs 4 --output verdicts.csv
"""


def configure(parser: ArgumentParser) -> None:
    options.add_model(parser)
    options.add_state(parser)
    options.add_pairing(parser, weak=True)
    output.add_output(parser, "the bands, with their sectors")
    batch.add_batch(parser)


def run(args: Namespace) -> int:
    if batch.is_batch(args):
        return batch.run(args)
    output.show(options.diagnosis_of(args, options.model_of(args)), args)
    return 0
