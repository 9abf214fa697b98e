"""The one follow-up that `pilot` recommends."""

import re

import numpy as np
import pandas as pd
import pytest

from support import run


def trial(kind):
    rng = np.random.default_rng(0)
    village = np.arange(2000) // 20
    z = (village % 5 == 0) if kind in ("noisy", "binary") else village % 2
    d = z * (rng.random(2000) < 0.6)
    base = rng.normal(size=2000)
    y = 0.4 * d + base + rng.normal(size=2000) * (1 + 2 * d * (kind == "noisy"))
    if kind == "binary":
        y = rng.random(2000) < 0.03 + 0.2 * d
    if kind == "clustered":
        y += rng.normal(0, 0.4, 100)[village]
    return pd.DataFrame({"y": y * 1, "d": d * 1, "z": z * 1, "base": base, "village": village})


@pytest.mark.parametrize(
    ("kind", "flags", "names"),
    [
        ("plain", "--covariates base", {"paper"}),
        ("clustered", "--cluster village", {"paper_upper_icc"}),
        ("noisy", "", {"sharp"}),
        ("binary", "", {"sharp", "sharp_binary"}),
    ],
)
def test_one_cautious_plan_comes_first_and_each_other_can_be_run(tmp_path, kind, flags, names):
    trial(kind).to_csv(tmp_path / "a.csv", index=False)
    line = f"pilot --outcome y --uptake d --assignment z {flags}"
    report = run(f"{line} --json", tmp_path / "a.csv").json
    sizes = {plan["name"]: plan["n_total"] for plan in report["follow_up"]}
    assert report["recommended"] in names
    assert sizes[report["recommended"]] >= max(sizes["paper"], sizes["sharp"])

    output = run(line, tmp_path / "a.csv").out.partition("we recommend:")[2]
    listed = re.findall(r"N = (\d+) .*?(?:\((--.*)\)|\n +latepower (n .*))\n", output)
    assert sorted(int(n) for n, _, _ in listed) == sorted(sizes.values())
    first_n, _, recommended = listed[0]
    assert int(first_n) == sizes[report["recommended"]]
    for n, added, whole in listed:
        (row,) = run(f"{whole or recommended} {added} --json").json["results"]
        assert row["n_total"] == int(n)
