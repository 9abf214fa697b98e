from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support import TABLE_B1


@pytest.fixture
def frame():
    y, d, z = replace(TABLE_B1, compliance=0.5, always_takers=0.1).sample(400, p_z=0.6, seed=3)
    rng = np.random.default_rng(1)
    base = (y - 5 * d + rng.normal(0, 9, 400)).round(2)
    site = rng.choice(["Nord", "Süd"], 400)
    return pd.DataFrame({"score": y.round(2), "took": d, "arm": z, "base": base, "site": site})
