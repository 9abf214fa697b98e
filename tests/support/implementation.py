"""The paper's formulas as someone else might write them, with any one mistake switched on."""

import math
from statistics import NormalDist

NORMAL = NormalDist()


def implementation(mistake=None):
    """power, mdes and sample_size, for assert_conforms."""

    def quantile(share):
        exact = NORMAL.inv_cdf(share)
        return round(exact, 2) if mistake == "rounded-quantiles" else exact

    def parts(compliance, outcome_sd, p_z, alpha, ordered_means, r2_dw, r2_yw):
        if mistake == "r2-squared-twice":
            r2_dw, r2_yw = r2_dw**2, r2_yw**2
        if mistake == "r2-swapped":
            r2_dw, r2_yw = r2_yw, r2_dw
        equal = p_z == 0.5 if mistake == "p-z-compared-exactly" else abs(p_z - 0.5) <= 1e-12
        ceiling = (1 - compliance) * (1 + compliance) / 4 if equal else 0.25
        tail = alpha if mistake == "one-sided-critical-value" else alpha / 2
        critical = -quantile(tail)
        if mistake == "alpha-cancellation":
            critical = NORMAL.inv_cdf(1 - tail) if 1 - tail < 1 else math.inf
        return (
            math.sqrt(1 - r2_yw),
            0 if mistake == "inverse-square-rule" else math.sqrt(ceiling * (1 - r2_dw)),
            compliance * math.sqrt(p_z * (1 - p_z) * (2 if mistake == "n-per-arm" else 1)),
            critical,
            outcome_sd**2 if mistake == "variance-for-sd" else outcome_sd,
            ordered_means != (mistake == "wrong-cell"),
        )

    def signal(effect, design):
        outcome, uptake, scale, critical, sd, ordered = design
        kappa = abs(effect) / sd
        noise = math.hypot(outcome, kappa * uptake) if ordered else outcome + kappa * uptake
        return kappa * scale / noise * (1.01 if mistake == "unknown" else 1), critical

    def power(effect, compliance, n, outcome_sd, p_z, alpha, ordered_means, r2_dw, r2_yw):
        z, critical = signal(
            effect, parts(compliance, outcome_sd, p_z, alpha, ordered_means, r2_dw, r2_yw)
        )
        near, far = (
            math.erfc((critical - side * z * math.sqrt(n)) / math.sqrt(2)) / 2 for side in (1, -1)
        )
        return near if mistake == "far-tail-dropped" else near + far

    def sample_size(effect, compliance, power, outcome_sd, p_z, alpha, ordered_means, r2_dw, r2_yw):
        z, critical = signal(
            effect, parts(compliance, outcome_sd, p_z, alpha, ordered_means, r2_dw, r2_yw)
        )
        n = ((critical + quantile(power)) / z) ** 2 if z else math.inf
        return round(n) if mistake == "n-rounded" and n < math.inf else n

    def mdes(compliance, n, power, outcome_sd, p_z, alpha, ordered_means, r2_dw, r2_yw):
        outcome, uptake, scale, critical, sd, ordered = parts(
            compliance, outcome_sd, p_z, alpha, ordered_means, r2_dw, r2_yw
        )
        reach = scale * math.sqrt(n) / (critical + quantile(power))
        if reach <= uptake and mistake != "invalid-mdes":
            return math.inf
        return (
            sd
            * outcome
            / (((reach - uptake) * (reach + uptake)) ** 0.5 if ordered else reach - uptake)
        )

    return {"power": power, "mdes": mdes, "sample_size": sample_size}
