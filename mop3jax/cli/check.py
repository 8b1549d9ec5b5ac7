"""`mop3jax check`: what was understood of a problem, and how large it is."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "problem", metavar="PROBLEM", nargs="+", help="a file or a name, as for `mop3jax solve`"
    )


def run(arguments: argparse.Namespace) -> int:
    from mop3jax.catalogue import Toy, source_of
    from mop3jax.files.summary import size_line, summary_of

    source = source_of(*arguments.problem)
    if isinstance(source, Toy):
        print(f"{source.kind}_{source.genes} is a benchmark.")
        print(size_line(source.genes, ("two, both maximised",)))
    else:
        print(summary_of(source))
    return 0
