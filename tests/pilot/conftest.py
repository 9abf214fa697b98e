from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support import TABLE_B1, run


@pytest.fixture
def frame():
    y, d, z = replace(TABLE_B1, compliance=0.5, always_takers=0.1).sample(400, p_z=0.6, seed=3)
    rng = np.random.default_rng(1)
    base = (y - 5 * d + rng.normal(0, 9, 400)).round(2)
    site = rng.choice(["Nord", "Süd"], 400)
    return pd.DataFrame({"score": y.round(2), "took": d, "arm": z, "base": base, "site": site})


@pytest.fixture
def districts():
    """Return forty villages of ten subjects, with half treated in each of four districts."""
    rng = np.random.default_rng(7)
    village = np.repeat(np.arange(40), 10)
    arms = np.concatenate([rng.permutation([0, 1] * 5) for _ in range(4)])
    z = arms[village]
    d = z * (rng.random(400) < 0.7)
    y = (50 + 3 * d + rng.normal(0, 5, 40)[village] + rng.normal(0, 8, 400)).round(1)
    return pd.DataFrame(
        {"village": village + 1, "district": village // 10 + 1, "z": z, "d": d, "y": y}
    )


@pytest.fixture
def piloted(tmp_path):
    """Return a function that saves a frame with the columns y, d and z, and runs `pilot` on it."""

    def analysed(data, flags="", write=None, command=run):
        path = tmp_path / "trial"
        if write:
            write(data, str(path))
        else:
            data.to_csv(path, index=False)
        return command(f"pilot --outcome y --uptake d --assignment z {flags} --json", path)

    return analysed
