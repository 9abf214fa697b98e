"""The noncentral t distribution at any precision. mpmath does not have one of its own."""

import math

import mpmath

from latepower._numerics.operations import FLOATS

# The series needs about noncentrality² terms, so quadrature takes over above this.
_LONGEST_SERIES = 300


def tail(
    context: mpmath.MPContext, critical: mpmath.mpf, df: mpmath.mpf, noncentrality: mpmath.mpf
) -> mpmath.mpf:
    """Return P(T > critical), by summing a Poisson mixture of incomplete beta functions."""
    critical, half, shift = (context.mpf(x) for x in (critical, df / 2, noncentrality))
    if critical <= 0:
        return 1 - tail(context, -critical, df, -shift) if critical else context.ncdf(shift)
    if abs(shift) > _LONGEST_SERIES:
        return _by_quadrature(context, critical, half, shift) if shift > 0 else context.zero
    square, mean = critical**2, shift**2 / 2
    outer, total = square / (df + square), context.zero
    power = context.exp(-half * context.log1p(square / df))
    for start, beta in ((0.5, 2 * _central(context, critical, df)), (1.0, power)):
        b = context.mpf(start)
        weight = context.exp(-mean) * (1 if start < 1 else shift * context.sqrt(2 / context.pi))
        step = power * outer**b / (b * context.beta(half, b))
        while b < mean or abs(weight) > context.eps * abs(total):
            total += weight * beta
            beta, step = beta + step, step * outer * (half + b) / (b + 1)
            weight, b = weight * mean / (b + 0.5), b + 1
    return total / 2


def critical(context: mpmath.MPContext, chance: mpmath.mpf, df: mpmath.mpf) -> mpmath.mpf:
    """Return the central t quantile, refining the answer in floats by Newton's method."""
    if chance >= 0.5:
        return -critical(context, 1 - chance, df) if chance > 0.5 else context.zero
    x, df = context.mpf(FLOATS.t_critical(float(chance), min(float(df), 1e300))), context.mpf(df)
    scale = context.sqrt(df) * context.beta(df / 2, 0.5)
    for _ in range(100):
        above = _central(context, x, df)
        density = context.exp(-(df + 1) / 2 * context.log1p(x * x / df)) / scale
        x += (step := context.log(above / chance) * above / density)
        if (step / x) ** 2 <= context.eps:
            return x
    raise ArithmeticError(f"no t quantile was found for {chance}")


def _central(context: mpmath.MPContext, critical: mpmath.mpf, df: mpmath.mpf) -> mpmath.mpf:
    """Return the central upper tail, by whichever hypergeometric series converges faster."""
    square, half = critical**2, context.mpf(df) / 2
    is_far_out = square > df
    # Subtracting from one half loses about this many bits.
    with context.extraprec(0 if is_far_out else math.ceil(square) + 20):
        inner, outer = df / (df + square), square / (df + square)
        lead = context.exp(-half * context.log1p(square / df)) * context.sqrt(outer)
        lead /= context.beta(half, 0.5)
        if is_far_out:
            return lead / df * context.hyp2f1(half + 0.5, 1, half + 1, inner, maxterms=10**6)
        return 0.5 - lead * context.hyp2f1(half + 0.5, 1, 1.5, outer, maxterms=10**6)


def _by_quadrature(
    context: mpmath.MPContext, critical: mpmath.mpf, half: mpmath.mpf, shift: mpmath.mpf
) -> mpmath.mpf:
    def missed(x: mpmath.mpf) -> mpmath.mpf:
        limit = half * ((x + shift) / critical) ** 2
        return context.npdf(x) * context.gammainc(half, limit, regularized=True)

    return 1 - context.quad(missed, [-_LONGEST_SERIES, -10, 0, 10, _LONGEST_SERIES])
