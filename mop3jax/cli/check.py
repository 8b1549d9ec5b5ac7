"""`mop3jax check`: what was understood of a problem, and how large it is."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "problem", metavar="PROBLEM", nargs="+", help="a file or a name, as for `mop3jax solve`"
    )


def run(arguments: argparse.Namespace) -> int:
    from mop3jax.files.sources import read_source
    from mop3jax.files.summary import summary_of

    print(summary_of(read_source(*arguments.problem)))
    return 0
