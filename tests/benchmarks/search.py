"""The long search for a broken promise, and how often a warning is needless. It prints Markdown.

python tests/benchmarks/search.py [SEEDS] [FIRST SEED]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from latepower._planning.flags import as_options, settings_of
from latepower._simulation.search import THOROUGH, first_quiet_plans, warned_plans

# A design with clusters takes several times as long to simulate.
SHARE_OF_SEEDS = {"subjects": 1.0, "clusters": 0.4}
SHARE_FOR_WARNED = 0.25


def one_seed(search, clustered, seed):
    return list(search([seed], clustered, THOROUGH))


def run(pool, search, units, first, count):
    work = partial(one_seed, search, units == "clusters")
    seeds = range(first, first + round(count * SHARE_OF_SEEDS[units]))
    return [trial for found in pool.map(work, seeds, chunksize=4) for trial in found]


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main(count=4000, first=1000):
    broken = []
    with ProcessPoolExecutor() as pool:
        row("assigned", "plans", "broke the promise", "largest shortfall", "largest level over α")
        row(*["---"] * 5)
        for units in SHARE_OF_SEEDS:
            trials = run(pool, first_quiet_plans, units, first, count)
            breaches = [trial for trial in trials if trial.breaks_the_promise()]
            shortfall = max(trial.shortfall for trial in trials)
            ratio = max(trial.level_ratio for trial in trials)
            row(units, len(trials), len(breaches), f"{shortfall:.3f}", f"{ratio:.2f}")
            for trial in breaches:
                flags = as_options(settings_of("n", trial.plan.design))
                print(f"latepower n {flags}", trial.power, trial.level, sep="\n", file=sys.stderr)
            broken += breaches

        warned, needless = Counter(), Counter()
        for units in SHARE_OF_SEEDS:
            for trial in run(pool, warned_plans, units, first, count * SHARE_FOR_WARNED):
                names = [f"any, with {units}", *(f"`{each.id}`" for each in trial.plan.warnings)]
                warned.update(names)
                if not trial.breaks_the_promise(errors=0):
                    needless.update(names)
    print()
    row("warning", "plans", "kept the promise anyway")
    row(*["---"] * 3)
    for name, total in sorted(warned.items()):
        row(name, total, f"{needless[name] / total:.0%}")
    return bool(broken)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
