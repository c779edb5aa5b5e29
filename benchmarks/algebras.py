"""The inputs of the benchmarks: each is a polynomial in y and structure constants (a, b)."""

from __future__ import annotations

from itertools import count
from random import Random
from typing import Any, NamedTuple

from sage.all import QQ, CyclotomicField, NumberField, QuaternionAlgebra

from sage_fuchsian import FuchsianGroup, ShimuraGamma0, shimura_groups

_names = count()


class Case(NamedTuple):
    """The algebra (a, b) over Q[y] / (field)."""

    field: str
    a: str
    b: str

    def algebra(self) -> Any:
        """The algebra in Sage, under new names, so that no cache of Sage or of ours knows it."""
        ring, number = QQ["y"], next(_names)
        polynomial, a, b = map(ring, self)
        field = QQ if polynomial.degree() == 1 else NumberField(polynomial, f"w{number}")
        return QuaternionAlgebra(field, field(a), field(b), names=[f"{c}{number}" for c in "ijk"])


# The algebras of Table 1 in the manual of James Rickards' package.
PUBLISHED = [
    Case("y", "-733", "775515"),
    Case("y", "1022", "9680385"),
    Case("y", "-1", "2021"),
    Case("y", "2070", "-45999"),
    Case("y^2 - y - 1", "-16*y + 3", "-6734*y + 5873"),
    Case("y^2 - 11", "-1", "-7*y - 16"),
    Case("y^3 - 3*y - 1", "-1", "-4*y^2 - 80*y - 75"),
    Case("y^3 - y^2 - 4*y + 3", "580*y^2 + 656*y - 2851", "-16*y^2 - 16*y + 7"),
    Case(
        "y^4 + 2*y^3 - 4*y^2 - 6*y + 1",
        "-92*y^3 - 172*y^2 + 352*y + 221",
        "2*y^3 + 4*y^2 - 7*y - 18",
    ),
    Case("y^4 - 4*y^2 - y + 1", "-1", "-48*y^3 + 36*y^2 + 120*y - 111"),
    Case(
        "y^5 - 5*y^3 - y^2 + 3*y + 1", "-104*y^4 + 116*y^3 + 672*y^2 - 660*y - 867", "y^2 - y - 10"
    ),
    Case(
        "y^5 - 2*y^4 - 5*y^3 + 9*y^2 + 5*y - 7", "8*y^4 - 104*y^3 + 164*y^2 + 188*y - 615", "y - 11"
    ),
    Case("y^6 - y^5 - 5*y^4 + 4*y^3 + 6*y^2 - 3*y - 1", "4*y^4 - 12*y^3 + 12*y - 47", "-1"),
    Case(
        "y^6 - y^5 - 7*y^4 + 2*y^3 + 7*y^2 - 2*y - 1",
        "-1",
        "-8*y^5 + 4*y^4 + 48*y^3 + 32*y^2 - 24*y - 59",
    ),
    Case(
        "y^7 - 8*y^5 + 19*y^3 - y^2 - 13*y + 1",
        "-4*y^5 + y^4 + 20*y^3 - 2*y^2 - 16*y - 3",
        "-10*y^6 - 2*y^5 + 58*y^4 + 21*y^3 - 74*y^2 - 20*y - 15",
    ),
    Case(
        "y^7 - 2*y^6 - 6*y^5 + 8*y^4 + 12*y^3 - 5*y^2 - 6*y - 1",
        "-4*y^6 + 18*y^5 - 11*y^4 - 37*y^3 + 25*y^2 + 22*y - 1",
        "-21*y^6 + 17*y^5 + 176*y^4 - 20*y^3 - 400*y^2 - 183*y - 33",
    ),
    Case(
        "y^8 - 4*y^7 - y^6 + 17*y^5 - 5*y^4 - 23*y^3 + 6*y^2 + 9*y - 1",
        "-1",
        "-16*y^7 + 68*y^6 - 20*y^5 - 204*y^4 + 168*y^3 + 120*y^2 - 140*y - 3",
    ),
    Case(
        "y^8 - 2*y^7 - 7*y^6 + 11*y^5 + 14*y^4 - 18*y^3 - 8*y^2 + 9*y - 1",
        "-1",
        "-12*y^7 + 16*y^6 + 76*y^5 - 48*y^4 - 96*y^3 + 28*y^2 + 16*y - 35",
    ),
]

# Totally real fields that the published algebras do not use, by degree.
OTHER_FIELDS = {
    1: ["y"],
    2: ["y^2-2", "y^2-y-3", "y^2-10"],
    3: ["y^3-y^2-2*y+1", "y^3-y^2-3*y+1", "y^3-4*y-1"],
    4: ["y^4-y^3-3*y^2+y+1", "y^4-4*y^2+2", "y^4-5*y^2+5"],
    5: ["y^5-y^4-4*y^3+3*y^2+3*y-1", "y^5-2*y^4-3*y^3+5*y^2+y-1"],
    6: ["y^6-2*y^5-4*y^4+5*y^3+4*y^2-2*y-1", "y^6-y^5-6*y^4+6*y^3+8*y^2-8*y+1"],
    7: ["y^7-y^6-6*y^5+4*y^4+10*y^3-4*y^2-4*y+1"],
    8: [
        "y^8-y^7-7*y^6+6*y^5+15*y^4-10*y^3-10*y^2+4*y+1",
        "y^8-4*y^7+14*y^5-8*y^4-12*y^3+7*y^2+2*y-1",
    ],
    9: ["y^9-y^8-8*y^7+7*y^6+21*y^5-15*y^4-20*y^3+10*y^2+5*y-1"],
    10: ["y^10-y^9-10*y^8+10*y^7+34*y^6-34*y^5-43*y^4+43*y^3+12*y^2-12*y+1"],
}
# The range of the area of a fresh algebra: about that of the published ones of its degree.
AREAS = {1: (16, 800), 2: (80, 330), 3: (50, 130), 4: (70, 260), 5: (50, 130), 6: (30, 90)}
AREAS |= {7: (2, 60), 8: (2, 100), 9: (2, 400), 10: (2, 2000)}


def field_of(polynomial: str) -> Any:
    """A field from its polynomial."""
    return QQ if polynomial == "y" else NumberField(QQ["y"](polynomial), "y")


def case_of(group: FuchsianGroup) -> Case:
    """The algebra of a group, with integral constants and a first one that is not a square."""
    algebra = group.quaternion_algebra()
    field = algebra.base_ring()
    a, b = sorted(algebra.invariants(), key=lambda c: c.is_square())
    if field is QQ:
        return Case("y", str(a), str(b))
    a, b = (c * c.polynomial().denominator() ** 2 for c in (a, b))
    return Case(*(str(QQ["y"](list(f))) for f in (field.polynomial(), a, b)))


def fresh(degree: int, choices: Random) -> Case:
    """A random division algebra over a field of a given degree."""
    low, high = AREAS[degree]
    field = field_of(choices.choice(OTHER_FIELDS[degree]))
    groups = [
        group
        for group in shimura_groups(field, high, place=choices.randrange(degree))
        if not group._family.level
        and group.area() >= low
        and (degree > 1 or group._family.ramified)
    ]
    return case_of(choices.choice(groups))


def ladders() -> dict[str, list[Case]]:
    """Two families in which the area grows tenfold a step."""
    golden = field_of("y^2-y-1")
    return {
        "Q": [case_of(ShimuraGamma0(d)) for d in (6002, 60022, 600014)],
        "Q(sqrt 5)": [
            case_of(ShimuraGamma0(golden.primes_above(p)[0])) for p in (3001, 30011, 300119)
        ],
    }


def cosine_group(m: int) -> FuchsianGroup:
    """The group of least area over the real subfield of the m-th cyclotomic field."""
    root = CyclotomicField(m).gen()
    field = NumberField((root + 1 / root).minpoly(), "y")
    primes = field.primes_of_bounded_norm(100)
    return ShimuraGamma0(
        field.ideal(1) if field.degree() % 2 else min(primes, key=lambda p: p.norm())
    )
