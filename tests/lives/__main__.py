"""The command behind `make soak`."""

import argparse
import os
import sys

import django

parser = argparse.ArgumentParser(prog="python -m tests.lives", description="Live many lives.")
parser.add_argument("--lives", type=int, default=2000)
parser.add_argument("--seed", type=int, default=1, help="the first life's; the others follow on")
parser.add_argument("--without", nargs="+", default=[], metavar="NAME", help="steps and laws")
parser.add_argument("--processes", type=int, default=os.cpu_count())
parser.add_argument("--unshortened", action="store_true", help="tell failed lives in full")


def main():
    options = parser.parse_args()
    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.lives.settings"
    django.setup()
    from tests.lives.soaking import soak

    return soak(
        range(options.seed, options.seed + options.lives),
        left_out=frozenset(options.without),
        processes=options.processes,
        shortens=not options.unshortened,
    )


sys.exit(0 if main() else 1)
