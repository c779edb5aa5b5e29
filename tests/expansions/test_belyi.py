"""Belyi maps, judged by their fibres and by following their roots round 0 and 1."""

from random import Random

import pytest
from examples import assert_has_monodromy, planar_triple
from sage.all import QQ, Permutation, pari

from sage_fuchsian import LimitError, belyi_map


def triple_of(first, second, degree):
    a, b = (
        Permutation(f"{text}({degree})" if str(degree) not in text else text)
        for text in (first, second)
    )
    return [a, b, (a * b).inverse()]


@pytest.mark.parametrize(
    "first, second, degree, field",
    [
        ("(1)", "(1)", 1, 1),
        ("(1,2,3,4,5)", "(1)", 5, 1),  # cyclic
        ("(1,2)(3,4)(5,6)", "(2,3)(4,5)(1,6)", 6, 1),  # dihedral, with all its symmetries
        ("(1,2,3)", "(2,3,4)", 4, 1),  # spherical
        ("(1,2)(3,4)", "(2,3,5)", 5, 1),  # spherical
        ("(1,2,3,4)", "(1,5)", 5, 1),
        ("(1,2,3)(4,5,6)", "(3,4,7)", 7, None),
        ("(1,2)(3,4)", "(2,3,5)(4,6,7)", 7, 2),
        ("(1,2,3,4)", "(1,5)(2,6)", 6, 1),
        ("(1,2,3,4)", "(1,4,2,5)", 5, None),
    ],
)
def test_the_map_has_the_monodromy(first, second, degree, field):
    triple = triple_of(first, second, degree)
    phi = belyi_map(triple)
    assert field in (None, phi.base_ring().degree())
    assert_has_monodromy(phi, triple)


def test_a_euclidean_triple_gives_a_map_of_lattes():
    """Multiplication by 2 + i on the square lattice, modulo its rotations."""
    triple = [[(u * k + v) % 5 + 1 for k in range(5)] for u, v in ((2, 0), (2, 1))]
    a, b = map(Permutation, triple)
    phi = belyi_map([a, b, (a * b).inverse()])
    assert phi.base_ring().discriminant() == -4
    assert_has_monodromy(phi, [a, b, (a * b).inverse()])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_random_triples(seed):
    triple = planar_triple(Random(seed), 6 + seed % 2)
    assert_has_monodromy(belyi_map(triple), triple)


def test_both_orders_of_the_product_give_one_map():
    a, b, c = triple_of("(1,2)(3,4)", "(2,3,5)(4,6,7)", 7)
    assert belyi_map([a, b, c]) == belyi_map([a, b, (b * a).inverse()])


def test_a_map_without_a_distinguished_point_is_over_the_rationals_if_symmetries_allow():
    triple = triple_of("(1,8,3)(4,7,5)", "(1,3,5,7)(2,4,6,8)", 8)
    assert belyi_map(triple).base_ring() is QQ


def test_variables_that_the_user_has_set_in_pari_do_no_harm():
    triple = triple_of("(1,2)(3,4)", "(2,3,5)(4,6,7)", 7)
    try:
        pari("x = 3; y = 5")
        phi = belyi_map(triple)
        assert pari("[x, y]") == pari([3, 5])
    finally:
        pari("x = 'x; y = 'y")
    assert_has_monodromy(phi, triple)


def test_bad_triples_are_refused_with_their_cause():
    for triple, cause in [
        (["(1,2)", "(1,2)"], "three permutations"),
        (["(1,2)", "(1,2)", "(1,2)"], "product"),
        (["(1,2)", "(3,4)", "(1,2)(3,4)"], "transitive"),
        (["(1,2,3)"] * 3, "genus 1"),
    ]:
        with pytest.raises(ValueError, match=cause):
            belyi_map(triple)
    with pytest.raises(LimitError, match="max_prec"):
        belyi_map(triple_of("(1,2,3,4)(5,6)", "(1,5,7)(2,8)", 8), max_prec=128)
