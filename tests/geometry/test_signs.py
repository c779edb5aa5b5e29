"""Exact signs, against Sage's algebraic numbers."""

from examples import hurwitz_group
from sage.all import AA, QQ

from sage_fuchsian.geometry._lorentz import determinant
from sage_fuchsian.geometry._points import Cartesian
from sage_fuchsian.geometry._signs import Isometry, sign


def test_zero_is_told_from_a_very_small_number():
    root, tiny = AA(2).sqrt() + AA(3).sqrt(), QQ(10) ** -900
    for shift in -tiny, 0, tiny:
        points = Cartesian(root + shift, QQ(1)), Cartesian((5 + 2 * AA(6).sqrt()).sqrt(), QQ(1))
        assert sign(lambda p, q: p[1] - q[1], *points) == QQ(shift).sign()


def test_identities_of_matrices_are_zero():
    G = hurwitz_group()
    g, h = (Isometry(G._frame, G.random_element(60)._element) for _ in range(2))
    assert sign(lambda m, n: determinant(m) - determinant(n), g, h) == 0
    assert sign(determinant, g) == 1
