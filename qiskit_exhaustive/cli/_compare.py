"""The ``compare`` command."""

from __future__ import annotations

import argparse

from .._figures import check_picture, save_figure
from ..plots import plot_comparison
from ..training._compare import compare, table_format
from . import _instances as instances
from ._terminal import print_fields

SUMMARY = "Run the paper's comparison of four circuits, with this package's trainer beside them."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    instances.add_instance_arguments(parser)
    add = parser.add_argument_group("the comparison").add_argument
    add("--seed", type=int, default=0, help="for this package's trainer")
    add("--reps", type=int, metavar="N", help="the QAOA layers; default: half the slots")
    add("--max-evaluations", type=int, default=5000, metavar="N", help="for each COBYLA run")
    add("--plot", metavar="FILE", help="draw the curves")
    add("-o", "--output", metavar="FILE", help="write the curves as .csv or .json")


def run(options: argparse.Namespace) -> int:
    """Run the command and return its exit status."""
    instances.check_outputs(options, options.plot, options.output)
    if options.plot:
        check_picture(options.plot)
    if options.output:
        table_format(options.output)
    problem, description = instances.read_instance(options)
    print_fields({"Read": description})
    found = compare(
        problem, options.seed, reps=options.reps, max_evaluations=options.max_evaluations
    )
    print_fields({"Optimum": f"{found.optimum:.10g}"})
    for name, curve in found.curves.items():
        print_fields({name: f"ratio {curve.max():.4f} in {len(curve):,} evaluations"})
    if options.output:
        found.save(options.output)
    if options.plot:
        save_figure(plot_comparison(found), options.plot)
    return 0
