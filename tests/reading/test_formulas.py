"""Algebraic numbers that are written with transcendental functions, or with high roots."""

import pytest
from sage.all import (
    QQ,
    SL2Z,
    I,
    QQbar,
    arccos,
    arccosh,
    arcsin,
    arcsinh,
    arctan,
    arctanh,
    cos,
    cosh,
    dumps,
    exp,
    loads,
    log,
    pi,
    sech,
    sin,
    sinh,
    sqrt,
    tan,
)

from sage_fuchsian import DirichletDomain, FuchsianGroup

THIRD = QQ((1, 3))


@pytest.mark.parametrize(
    "number",
    [
        exp(arccosh(1 + sqrt(2))),
        cosh(arccosh(3) / 2),
        sinh(2 * arcsinh(1) + log(3)),
        1 + sech(arctanh(THIRD) * 3),
        cos(arccos(THIRD) / 3),
        2 + sin(arcsin(THIRD) - arctan(3)),
        tan(arctan(2) / 2 + pi / 4),
    ],
    ids=str,
)
def test_entries_have_the_values_that_sage_gives_them(number):
    g = FuchsianGroup([[[number, 0], [0, 1]]]).gen(0)
    assert abs(g.acton(I.n(200)).imag() - number.n(200)) < 1e-55


@pytest.mark.parametrize(
    "number", [exp(1), cosh(1), exp(pi), cos(log(2)), cosh(arccos(THIRD))], ids=str
)
def test_other_formulas_are_refused(number):
    with pytest.raises(ValueError, match="not an algebraic number"):
        FuchsianGroup([[[number, 0], [0, 1]]])


@pytest.mark.parametrize("ring", [lambda z: z, QQbar], ids=["symbolic", "QQbar"])
def test_a_centre_with_roots_of_high_order(ring):
    D = DirichletDomain(SL2Z, ring(2 ** QQ((1, 5)) / 7 + I * 3 ** QQ((1, 7))))
    polynomials = '"polynomial":[-2,0,0,0,0,16807]', '"polynomial":[-3,0,0,0,0,0,0,1]'
    assert all(text in D.to_json() for text in polynomials)
    assert loads(dumps(D)) == D and D.verify(independent=True)
