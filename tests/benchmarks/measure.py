"""Measures speed and memory, and prints a Markdown table.

Arguments choose groups: planning, page, audit, coq, simulator, clusters, tables, pilot and
clustered_pilot. Each time is the best of several runs. The two sides of a ratio are run in turn.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from linearmodels.iv import IV2SLS
from scipy.special import ndtr, ndtri

import latepower
from benchmarks.page import page
from latepower_spec.paper.simulations import SIMULATIONS

LATEPOWER = [sys.executable, "-m", "latepower"]
TABLE_B1 = SIMULATIONS[1].data.base.strata
VILLAGES = ("--cluster-size=30", "--icc=0.05")
PEAK = "import atexit; atexit.register(lambda: print(open('/proc/self/status').read()))"


def best(*jobs, rounds=7):
    times = []
    for _ in range(rounds):
        for job in jobs:
            start = time.perf_counter()
            job()
            times.append(time.perf_counter() - start)
    return np.reshape(times, (rounds, -1)).min(axis=0)


def command(*words):
    def run():
        done = subprocess.run(list(map(str, words)), capture_output=True)
        assert done.returncode in (0, 1), done.stderr

    return run


def peak_megabytes(code):
    status = subprocess.run(
        [sys.executable, "-c", f"{PEAK}; {code}"], capture_output=True, text=True, check=True
    )
    return int(status.stdout.rpartition("VmHWM:")[2].split()[0]) / 1000


def planning():
    design = {"effect": 0.3, "compliance": 0.5, "n": 2000}
    questions = {"power": "", "mdes": "effect", "sample_size": "n", "min_compliance": "compliance"}
    for bound in ("paper", "sharp"):
        for name, unknown in questions.items():
            given = {key: x for key, x in design.items() if key != unknown} | {"bound": bound}
            function = getattr(latepower, name)
            (seconds,) = best(lambda f=function, x=given: [f(**x) for _ in range(5000)])
            yield f"`{name}`, {bound} bound: scalar calls a second", 5000 / seconds
    rng = np.random.default_rng(0)
    effect, compliance, n = (
        rng.uniform(*ends, 10**6) for ends in ((0.05, 1), (0.05, 1), (100, 1e4))
    )

    def bare():
        z = 0.5 * effect * compliance * np.sqrt(n) / (1 + effect * np.sqrt(1 - compliance**2) / 2)
        critical = -ndtri(0.025)
        return ndtr(z - critical) + ndtr(-z - critical)

    def ours(bound):
        return lambda: latepower.power(effect=effect, compliance=compliance, n=n, bound=bound)

    plain, paper, sharp = best(bare, ours("paper"), ours("sharp"))
    yield "A million powers, over the bare NumPy expression", paper / plain
    yield "A million powers by the sharp bound, over the bare NumPy expression", sharp / plain
    (root,) = best(lambda: latepower.min_compliance(effect=effect, n=n, bound="sharp"), rounds=3)
    yield "A million least compliances by the sharp bound, over a million powers", root / sharp
    whole = command(*LATEPOWER, "n", "--effect", 0.2, "--compliance", 0.5)
    clustered = command(*LATEPOWER, "n", "--effect=0.2", "--compliance=0.5", *VILLAGES)
    importing = command(sys.executable, "-c", "import scipy.special")
    start, with_clusters, scipy = best(whole, clustered, importing, rounds=15)
    yield "`latepower n`, over importing `scipy.special`", start / scipy
    yield "`latepower n` with clusters, over importing `scipy.special`", with_clusters / scipy


def audit():
    whole, sympy = command(*LATEPOWER, "audit"), command(sys.executable, "-c", "import sympy")
    times = best(whole, sympy, rounds=5)
    yield "The whole audit, over importing SymPy", times[0] / times[1]
    yield "The whole audit: seconds", times[0]


def coq():
    yield (
        "The whole audit with Coq: seconds",
        best(command(*LATEPOWER, "audit", "--coq"), rounds=1)[0],
    )


def simulator():
    population, rng, reps = latepower.Population(**TABLE_B1), np.random.default_rng(0), 409_600

    def fits():
        for _ in range(50):
            y, d, z = population.sample(1000, seed=rng)
            assert IV2SLS(y, np.ones(1000), d, z).fit(cov_type="robust").pvalues.iloc[1] <= 1

    def random_numbers():
        for _ in range(reps // 4096):
            counts = rng.multinomial(1000, [0.2, 0.1, 0.2] * 2, size=4096)
            rng.standard_normal(counts.shape), rng.standard_gamma((counts - 1) / 2)

    def ours(n):
        return lambda: latepower.simulate(population, n=n, reps=reps, seed=1)

    loop, draws, small, large = best(fits, random_numbers, ours(1000), ours(10**7), rounds=5)
    yield (
        "Simulated trials a second at N = 1000, over a linearmodels loop",
        loop / 50 / (small / reps),
    )
    yield "The time for those trials, over the time to draw their random numbers", small / draws
    yield "The time for a trial of 10,000,000 subjects, over that for 1000", large / small
    code = f"import latepower as lp; lp.simulate(lp.Population(**{TABLE_B1}), n=1000, reps=10**7)"
    yield "Ten million simulated trials: peak megabytes", peak_megabytes(code)


def clusters():
    population = latepower.Population(**TABLE_B1)

    def of_size(size):
        return latepower.ClusteredPopulation.of(
            population, cluster_size=size, icc=0.1, uptake_icc=0.2
        )

    small, large, rng, reps = of_size(30), of_size(30_000), np.random.default_rng(0), 40_000

    def fits():
        for _ in range(50):
            y, d, z, cluster = small.sample(1500, seed=rng)
            fit = IV2SLS(y, np.ones(1500), d, z).fit(cov_type="clustered", clusters=cluster)
            assert fit.pvalues.iloc[1] <= 1

    def ours(x):
        return lambda: latepower.simulate(x, n=50 * x.cluster_size, reps=reps, seed=1)

    loop, few, many = best(fits, ours(small), ours(large), rounds=5)
    gain = loop / 50 / (few / reps)
    yield "Simulated trials a second at 50 clusters of 30, over a linearmodels loop", gain
    yield "The time for clusters of 30,000, over that for clusters of 30", many / few
    design = {"compliance": rng.uniform(0.3, 1, 20_000), "cluster_size": 30, "icc": 0.05}
    power, *roots = best(
        lambda: latepower.power(effect=0.3, n=6000, **design),
        lambda: latepower.sample_size(effect=0.3, **design),
        lambda: latepower.mdes(n=6000, **design),
        rounds=3,
    )
    yield "Solving for N or the MDES of a t test, over computing its power", max(roots) / power


def tables():
    rng, times = np.random.default_rng(0), {}
    for rows, error in ((100_000, 1), (400_000, 1), (100_000, 1.0001)):
        effect, compliance = rng.uniform(0.05, 1, (2, rows))
        results = error * latepower.sample_size(effect=effect, compliance=compliance)
        with Path("results.csv").open("w", newline="") as file:
            header = ("solve_for", "effect", "compliance", "result")
            csv.writer(file).writerows(
                [header, *zip(["n"] * rows, effect, compliance, results, strict=True)]
            )
        (times[rows, error],) = best(command(*LATEPOWER, "check", "results.csv"), rounds=2)
    yield "Grading 100,000 right rows: seconds", times[100_000, 1]
    yield "Grading 100,000 wrong rows: seconds", times[100_000, 1.0001]
    yield "Grading 400,000 right rows, over grading 100,000", times[400_000, 1] / times[100_000, 1]


def pilot():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(latepower.Population(**TABLE_B1).sample(10**6, seed=rng)._asdict())
    frame = frame.assign(**{f"x{i}": rng.normal(size=10**6).round(3) for i in range(3)})
    frame = frame.assign(**{f"b{i}": rng.integers(2, size=10**6) for i in range(6)})
    frame.assign(site=rng.choice(list("abcde"), 10**6)).to_csv("pilot.csv", index=False)
    words = ["pilot", "pilot.csv", "--covariates", ",".join([*frame.columns[3:], "site"])]
    words += [f"--{role}={role}" for role in frame.columns[:3]]
    lines = Path("pilot.csv").read_text().splitlines(keepends=True)
    Path("quarter.csv").write_text("".join(lines[:250_001]))
    fewer = command(*LATEPOWER, "pilot", "quarter.csv", *words[2:])
    whole, quarter = best(command(*LATEPOWER, *words), fewer, rounds=3)
    yield "A pilot of a million rows and ten covariates: seconds", whole
    yield "That time, over the time for a quarter of the rows", whole / quarter
    yield (
        "Its peak megabytes",
        peak_megabytes(f"from latepower._cli import main; main({words})"),
    )


def clustered_pilot():
    rng = np.random.default_rng(0)
    village = rng.integers(10_000, size=10**6)
    z = village % 2
    d = z * (rng.random(10**6) < 0.6)
    y = (d + rng.normal(0, 0.3, 10_000)[village] + rng.normal(size=10**6)).round(3)
    frame = pd.DataFrame({"y": y, "d": d, "z": z})
    frame.to_csv("plain.csv", index=False)
    frame.assign(village=[f"Village {x}" for x in village]).to_csv("villages.csv", index=False)
    words = [*LATEPOWER, "pilot", "--outcome=y", "--uptake=d", "--assignment=z"]
    named, unnamed, absent = best(
        command(*words, "villages.csv", "--cluster=village"),
        command(*words, "villages.csv"),
        command(*words, "plain.csv"),
        rounds=5,
    )
    what = "A million rows in 10,000 clusters with text ids, over the same file without `--cluster`"
    yield what, named / unnamed
    yield "That clustered pilot, over a file with no column of clusters", named / absent


def main(names):
    every = (planning, page, audit, coq, simulator, clusters, tables, pilot, clustered_pilot)
    groups = {group.__name__: group for group in every}
    print("| measure | result |\n| --- | --: |")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in names or groups:
            for what, value in groups[name]():
                print(f"| {what} | {float(f'{value:.3g}'):,g} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
