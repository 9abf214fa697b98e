"""Random derivations, and one concrete world in which all that they establish must be true.

The world is a few units with rational values, and an expectation there is a plain sum. A
hypothesis is assumed only if it is true in the world, so no accepted fact may be false.
"""

import operator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import isqrt, prod

from sympy import Add, Rational, S, expand, sqrt

from latepower_derivations.checker.algebra import linearise
from latepower_derivations.checker.definitions import capped_ratio, define, greatest, least, root
from latepower_derivations.checker.facts import Fact, ProofError
from latepower_derivations.checker.proof import Proof
from latepower_derivations.toolkit.tactics import suppose
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.language import Cov, E, Scalar, Variable
from latepower_spec.model.population import Noise
from latepower_spec.model.strata import UPTAKE, Stratum, principal_strata
from latepower_spec.model.symbols import D, N, Y, Z, always_takers, p, pi, tau

COMPARE = {
    "=": operator.eq,
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
}
NOISE = Noise("noise")


class Undefined(Exception):
    """The term has no rational value in the world."""


class World:
    def __init__(self, rng):
        self.values = {p: Fraction(rng.randint(1, 3), 4), pi: Fraction(1, 2), N: Fraction(9)}
        self.values |= {Scalar(name): Fraction(rng.choice((-1, 0, 0, 1, 4))) for name in "ab"}
        self.populate(self.strata(lambda: S(rng.randint(-2, 2)), rng))

    @staticmethod
    def strata(number, rng):
        always = Rational(rng.randint(0, 2), 2)
        shares = ((1 - pi) * (1 - always), pi, (1 - pi) * always)
        return [
            Stratum(name, share, tuple(number() + rng.randint(-1, 1) * NOISE for _ in (0, 1)))
            for name, share in zip(UPTAKE, shares, strict=False)
        ]

    def populate(self, strata):
        """The noise is -1 or 1."""
        self.rows = []
        for stratum, arm, noise in product(strata, (0, 1), (-1, 1)):
            uptake = UPTAKE[stratum.name][arm]
            weight = self.value(stratum.share * (p if arm else 1 - p)) / 2
            outcome = self.value(stratum.outcomes[uptake], {NOISE: noise})
            self.rows.append((weight, {Z: arm, D: uptake, Y: outcome}))
        untreated, treated = (self.value(x, {NOISE: 0}) for x in strata[1].outcomes)
        self.values |= {tau: treated - untreated, always_takers: self.value(strata[2].share)}

    def value(self, term, row=None):
        if term.is_Rational:
            return Fraction(term.p, term.q)
        if isinstance(term, Variable) and term.definition is not None:
            return self.value(term.definition, row)
        if isinstance(term, Cov):
            first, second = term.args
            return self.value(E(first * second)) - self.value(E(first)) * self.value(E(second))
        if isinstance(term, E):
            return sum(weight * self.value(term.args[0], unit) for weight, unit in self.rows)
        if term in (known := self.values | (row or {})):
            return Fraction(known[term])
        parts = [self.value(each, row) for each in term.args]
        if term.is_Add or term.is_Mul:
            return sum(parts) if term.is_Add else prod(parts)
        if not term.is_Pow or (parts[0] == 0 and parts[1] < 0):
            raise Undefined(term)
        return (parts[0] if term.exp.is_Integer else exact_root(parts[0])) ** int(term.exp.p)

    def holds(self, relation):
        try:
            return COMPARE[relation.operator](*map(self.value, relation.sides))
        except Undefined:
            return False


def exact_root(value):
    found = Fraction(isqrt(abs(value.numerator)), isqrt(value.denominator))
    if found**2 != value:
        raise Undefined(value)
    return found


class Derivation:
    """Each move offers the rules something: often right, and often nearly so."""

    def __init__(self, rng):
        self.rng, self.world, self.proof = rng, World(rng), Proof()
        self.facts = [*self.proof.assume(assumed.DESIGN)]
        self.facts += [suppose(self.proof, "", side, ">", 0) for side in (pi, 1 - pi)]
        self.scalars = [Scalar("a"), Scalar("b"), p]
        self.accepted = []
        if rng.random() < 0.5:
            self.proof.concerns(principal_strata)

    def run(self, moves=12):
        """The facts that are false in the world."""
        for _ in range(moves):
            move = self.rng.choice(
                [self.assume, self.show, self.contradict, self.evaluate, self.define, self.exhibit]
            )
            with suppress(ProofError):
                self.facts += (made := move())
                self.accepted += [move.__name__] * bool(made)
            if false := [x.relation for x in self.facts if not self.world.holds(x.relation)]:
                return false
        return []

    def scalar(self):
        first, second = self.rng.choices(self.scalars, k=2)
        return self.rng.choice([first, first, first * second, first - second, S.One + first])

    def risky(self):
        """A number that may not exist."""
        return self.rng.choice(
            [self.scalar(), self.scalar(), 1 / self.scalar(), sqrt(self.scalar())]
        )

    def variable(self):
        factor, base = self.risky(), self.rng.choice([Y, D, Z, Y - Z])
        hidden = factor * (Z + 1) - factor * Z
        return self.rng.choice(
            [base, factor * base, hidden, Variable("v", definition=factor + base)]
        )

    def number(self):
        moment = self.rng.choice([E(self.variable()), Cov(self.variable(), D), tau])
        return self.rng.choice([self.scalar(), moment, self.scalar() * moment])

    def certificate(self):
        def part():
            fact = self.rng.choice(self.facts)
            return self.rng.choice(
                [fact, fact * self.scalar(), E(self.variable() ** 2), self.number() ** 2]
            )

        return Add(*(part() for _ in range(self.rng.randint(1, 2))))

    def meaning(self, certificate):
        """What the certificate would certify, now and then a little off."""
        slacks = {fact: fact.relation.slack for fact in certificate.atoms(Fact)}
        return expand(linearise(certificate.xreplace(slacks))) - self.rng.choice((0, 0, 0, 1))

    def assume(self):
        term = self.number()
        with suppress(Undefined):
            value = Rational(self.world.value(term))
            sides = self.rng.choice(
                [("=", value), (">=", value), (">", value - 1), ("<", value + 1)]
            )
            return [suppose(self.proof, "", term, *sides)]
        return []

    def show(self):
        by = self.certificate()
        return [
            self.proof.show("", self.meaning(by), self.rng.choice((">=", ">=", ">", "=")), 0, by)
        ]

    def contradict(self):
        by, op = self.certificate(), self.rng.choice((">=", ">"))
        return [self.proof.by_contradiction("", self.meaning(by), op, 0, lambda x: x + by)]

    def evaluate(self):
        term, given = self.number(), assumed.STRATA
        value = expand(self.proof.expectation(term, given))
        # The world has no value for the model's other parameters.
        if not value.free_symbols <= self.world.values.keys():
            return []
        equations = [x for x in self.facts if x.relation.operator == "="]
        using = self.rng.sample(equations, min(len(equations), self.rng.randint(0, 1)))
        value = value.xreplace({x.relation.left: x.right for x in using})
        return [self.proof.evaluate("", term, value + self.rng.choice((0, 0, 0, 1)), given, using)]

    def define(self):
        fresh = Scalar(f"defined{len(self.facts)}")
        target = self.rng.choice([fresh, fresh, fresh, p, E(Z**2), E(Y)])
        first, second, third = (self.number() for _ in range(3))
        rule, parts, meaning = self.rng.choice(
            [
                (define, [first], lambda x: x),
                (root, [first**2], exact_root),
                (least, [first, second], min),
                (greatest, [first, second], max),
                (capped_ratio, [first**2, second**2, third**2], capped),
            ]
        )
        made = rule(self.proof, target, *parts)
        if target == fresh:
            with suppress(Undefined):
                self.world.values[fresh] = meaning(*map(self.world.value, parts))
            self.scalars.append(fresh)
        return list(made) if isinstance(made, tuple) else [made]

    def exhibit(self):
        strata = self.world.strata(self.scalar, self.rng)
        strata[0] = replace(strata[0], outcomes=(self.risky(), S.Zero))
        self.proof.exhibit(strata, {NOISE: S.One})
        try:
            self.world.populate(strata)
        except Undefined:
            self.world.values.clear()
        return [self.proof.evaluate("", E(Z), p, ())]


def capped(top, bottom, cap):
    return min(cap, top / bottom) if bottom else cap
