"""Lengths in infinite area, against all the short words of a free group."""

import pytest
from examples import HALF
from oracles import S, T, all_lengths, lengths_of_words
from sage.all import QQ, RBF, I

from sage_fuchsian import FuchsianGroup

LARGE = 10**20
FREE = {
    "a torus": ([[[5, 0], [0, QQ((1, 5))]], [[13, 12], [12, 13]]], 14, 6),
    "pants": ([[[2, 0], [2, HALF]], [[5, 2], [-3, -1]]], 6, 7),
    "two cusps": ([[[1, 3], [0, 1]], [[1, 0], [3, 1]]], 6.5, 7),
    "two wide cusps": ([[[1, 10**6], [0, 1]], [[1, 0], [10**6, 1]]], 58, 6),
    "a thin set": (
        [[[LARGE, 0], [0, 1]], [[LARGE + 1, LARGE - 1], [LARGE - 1, LARGE + 1]]],
        200,
        5,
    ),
    "a cylinder": ([[[4, 0], [0, 1]]], 1000, 3),
}


@pytest.mark.parametrize("name", FREE)
def test_the_lengths_are_those_of_the_words_at_any_centre(name):
    matrices, cutoff, letters = FREE[name]
    expected = lengths_of_words(matrices, cutoff, letters)
    for centre in None, I, QQ((3, 7)) + I / 100, 1 + 50 * I:
        G = FuchsianGroup(matrices)
        G._family.default = G.dirichlet_domain(centre)._polygon
        assert expected and all_lengths(G, cutoff) == pytest.approx(expected)


def test_the_systole_of_a_schottky_group():
    shortest = FuchsianGroup(FREE["a torus"][0]).systole()
    assert shortest.multiplicity == 2 and shortest.length.overlaps(2 * RBF(5).log())


@pytest.mark.parametrize("width", [QQ((2001, 1000)), 100, LARGE])
def test_the_systole_between_two_cusps_bounds_the_funnel(width):
    shortest = FuchsianGroup([[1, width, 0, 1], [1, 0, width, 1]]).systole()
    assert shortest.length.overlaps(2 * RBF(width**2 * HALF - 1).arccosh())


def test_elliptic_elements_beside_a_funnel():
    # The funnel of this Hecke group is cut off by the axis of the product, whose trace is 3.
    shortest = FuchsianGroup([S, T**3]).systole()
    assert shortest.multiplicity == 1 and shortest.length.overlaps(2 * RBF(3 * HALF).arccosh())
    assert all_lengths(FuchsianGroup([S, [[0, -4], [1, 0]]]), 9) == [
        pytest.approx(RBF(4).log().mid())
    ]


@pytest.mark.parametrize("generator", [T, S, S * T, T**0])
def test_groups_without_a_geodesic(generator):
    assert FuchsianGroup([generator]).length_spectrum(9) == []
    with pytest.raises(ValueError, match="no hyperbolic element"):
        FuchsianGroup([generator]).systole()
