"""Simulates the Wald or 2SLS estimator on a finite population, by drawing its cells' counts."""

import numpy as np


def estimates(population, n, reps, seed, adjusted=False):
    """Each replicate's estimate and robust variance, by the textbook matrix formulas."""
    rows = [
        (x.share * chance, x.outcome[arm], x.uptake[arm], arm, x.covariate)
        for x in population.units
        for arm, chance in enumerate((1 - population.p_z, population.p_z))
    ]
    chances, y, d, z, w = np.array(rows, dtype=float).T
    exogenous = [np.ones_like(w), w] if adjusted and np.ptp(w) else [np.ones_like(w)]
    regressors, instruments = np.column_stack([d, *exogenous]), np.column_stack([z, *exogenous])
    counts = np.random.default_rng(seed).multinomial(n, chances / chances.sum(), size=reps)
    bread = np.linalg.pinv(np.einsum("rc,ci,cj->rij", counts, instruments, regressors))
    slopes = np.einsum("rij,rj->ri", bread, (counts * y) @ instruments)
    influence = (bread[:, 0] @ instruments.T) * (y - slopes @ regressors.T)
    return slopes[:, 0], (counts * influence**2).sum(axis=1)
