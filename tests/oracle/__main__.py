"""Compares modeweld with the oracle on seeded random jobs. Exits with 1 if any disagrees."""

import argparse
import shutil
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from .choices import Choices
from .compare import Warned, disagreements
from .random_job import random_job

# The disagreements that are printed for one job.
SHOWN = 6
# Open faults, by seed, with the times that each passes its allowance. All have files of 8 to 11
# digits, and none is off by over 0.3 %. They fail if they grow by half.
KNOWN_MISSES = {38: 1.24, 134: 2.68, 225: 1.62, 258: 7.01, 347: 4.13, 376: 1.11}


def attempt(binary, choices, keep=None, case=None):
    """The disagreements of a job, or of one `case`. If there are any, `keep` gets its folder."""
    job = random_job(choices)
    if case in job.cases:
        job.cases = {case: job.cases[case]}
    with tempfile.TemporaryDirectory() as folder:
        found = disagreements(binary, job, Path(folder))
        if found and keep:
            kept = shutil.copytree(folder, keep / str(choices.seed), dirs_exist_ok=True)
            lines = [str(choices), *map(str, found)]
            (kept / "disagreements.txt").write_text("\n".join(lines) + "\n")
    return found


def shrunk(binary, choices, fault):
    """Makes one choice after another plain, as long as the job still disagrees in that place."""
    for name in list(choices.features):
        if name in choices.features:
            simpler = Choices(choices.seed, choices.plain | {name})
            with suppress(Warned):
                if fault.where in [one.where for one in attempt(binary, simpler, case=fault.case)]:
                    choices = simpler
    return choices


def report(options, seed):
    """A seed's outcome, and what to print for it."""
    choices = Choices(seed, options.plain)
    try:
        found = attempt(options.binary, choices, None if options.shrink else options.keep)
    except Warned:
        return "warned", ""
    if found and options.shrink:
        choices = shrunk(options.binary, choices, found[0])
        found = attempt(options.binary, choices, options.keep, found[0].case)
    if not found:
        return "agree", ""
    more = [f"and {len(found) - SHOWN} more"] * (len(found) > SHOWN)
    lines = [f"seed {seed}: {choices}", *map(str, found[:SHOWN]), *more]
    is_known = max(fault.times_allowance for fault in found) < 1.5 * KNOWN_MISSES.get(seed, 0)
    return "known" if is_known else "disagree", "\n    ".join(lines) + "\n"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.oracle", description=__doc__)
    parser.add_argument("binary", type=lambda path: Path(path).resolve())
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep failing jobs in DIR/SEED")
    parser.add_argument("--shrink", action="store_true", help="simplify each failing job first")
    parser.add_argument("--plain", nargs="+", default=[], metavar="GLOB", help="features to omit")
    parser.add_argument("--processes", type=int, default=1, metavar="N")
    options = parser.parse_args()

    seeds, counts = range(options.first_seed, options.first_seed + options.count), Counter()
    with ProcessPoolExecutor(options.processes) as pool:
        for outcome, text in pool.map(partial(report, options), seeds):
            print(text, end="", flush=True)
            counts[outcome] += 1
    print(
        f"{counts['agree']} of {len(seeds)} jobs agree, {counts['disagree']} disagree, "
        f"{counts['known']} are known misses, and "
        f"{counts['warned']} rightly warn of round-off or truncation"
    )
    return int(counts["disagree"] > 0)


if __name__ == "__main__":
    sys.exit(main())
