"""
The same input gives the same algebra and order under every PARI.

CI runs this on two Sages. The checksums are part of what is released, and must not change.
"""

import json
from pathlib import Path

import pytest
from examples import x
from sage.all import QQ, NumberField, QQbar, QuaternionAlgebra, pari

from sage_fuchsian import FuchsianGroup, ShimuraGamma0, shimura_groups
from sage_fuchsian.storage._records import without_names
from sage_fuchsian.storage._text import checksum

CHOICES = json.loads((Path(__file__).parent / "choices.json").read_text())


def choices(polynomial):
    """A checksum of the algebras and orders of the first groups over a field."""
    if polynomial == "x":
        groups = [ShimuraGamma0(D, N) for D in (1, 6, 35, 210, 1333) for N in (1, 11, 13**2 * 17)]
    else:
        F = NumberField(QQ["x"](polynomial), "a")
        bound = next(10**k for k in range(7) if len(shimura_groups(F, 10**k)) >= 12)
        groups = [shimura_groups(F, bound, k % F.degree())[k] for k in (0, 1, 2)]
        groups += shimura_groups(F, bound)[3:12]
    return checksum([without_names(G._family.record) for G in groups])[:16]


@pytest.mark.parametrize("polynomial", CHOICES)
def test_algebras_and_orders_are_the_recorded_ones(polynomial):
    assert choices(polynomial) == CHOICES[polynomial]


@pytest.mark.parametrize(
    "polynomial, b, centre, coefficient",
    [
        (x**2 - 3, 2 * x - 1, (191, 337), (3 * x + 5) / 2),
        (x**2 - 3, -3 * x - 4, (773, 719), 2),
        (x**2 - 11, -7 * x - 16, (191, 337), 177 * x - 580),
        (x**3 - 3 * x - 1, -4 * x**2 - 80 * x - 75, (191, 337), 3 * x**2 - 5 * x - 6),
    ],
)
def test_centres_and_elements_of_given_norm_are_the_released_ones(
    polynomial, b, centre, coefficient
):
    F = NumberField(polynomial, "a")
    G = FuchsianGroup(QuaternionAlgebra(F, -1, F(b)))
    assert 1000 * G.dirichlet_domain().center() == centre[0] + centre[1] * QQbar.gen()
    if pari.version() >= (2, 17):  # ties in its reduction of a lattice fall otherwise before that
        assert G.quaternion_order().element_of_norm(103)[0].polynomial() == coefficient
