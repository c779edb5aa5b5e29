"""The kernel's balls and products, against Python's fractions and Sage's quaternions."""

import itertools
import operator
import subprocess
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from examples import KINDS, septic_algebra
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, CyclotomicField, NumberField, QuaternionAlgebra
from sage_fuchsian.kernel._balls import Balls, Embedding
from sage_fuchsian.kernel._collisions import Collisions
from sage_fuchsian.kernel._lattice import Walker
from sage_fuchsian.kernel._places import inverse, room
from sage_fuchsian.kernel._tables import proposed_table
from sage_fuchsian.kernel._trees import freely_reduced

from sage_fuchsian import FuchsianGroup, ShimuraGamma0
from sage_fuchsian.quaternions._search import Sampler
from sage_fuchsian.quaternions._table import is_proved

doubles = st.floats(-1e30, 1e30)


def holds(ball, value):
    high, low, radius = map(Fraction, np.ravel(ball).tolist())
    return abs(high + low - value) <= radius


@given(
    doubles,
    st.lists(st.tuples(st.sampled_from(["add", "sub", "mul"]), doubles, doubles), max_size=4),
)
def test_balls_hold_the_exact_value(start, steps):
    ball, value = Balls.exact([start]), Fraction(start)
    for name, a, b in steps:
        operation = getattr(operator, name)
        ball = operation(ball, Balls.exact([a]) * Balls.exact([b]) - Balls.exact([start]))
        value = operation(value, Fraction(a) * Fraction(b) - Fraction(start))
        assert holds(ball.data, value)
        assert ball.sign()[0] in (0, (value > 0) - (value < 0))


@given(doubles, doubles, doubles)
def test_quotients_and_roots_hold_the_exact_value(a, b, c):
    ball = Balls.exact([a]) * Balls.exact([b]) + Balls.exact([c])
    value = Fraction(a) * Fraction(b) + Fraction(c)
    quotient, root = Balls.exact([a]) / ball, ball.sqrt()
    assert not np.isfinite(quotient.data).all() or holds(quotient.data, Fraction(a) / value)
    if value > 1e-100 * (1 + abs(c)) and ball.sign()[0]:
        high, low, radius = map(Fraction, root.data.ravel().tolist())
        assert max(high + low - radius, 0) ** 2 <= value <= (high + low + radius) ** 2
    assert value > 0 or not root.sign()[0]


@given(st.integers(1, 51), st.integers(1, 51), st.randoms(use_true_random=False))
def test_products_at_the_places_are_those_of_the_table(first, second, choices):
    frame = septic_frame()
    g, h = (
        (*(choices.randint(1 - 2**bits, 2**bits - 1) for _ in range(28)), 0)
        for bits in (first, second)
    )
    exact = np.array(g[:-1], dtype=object).dot(frame.table[0].astype(object).transpose(1, 0, 2))
    exact = np.array(h[:-1], dtype=object).dot(exact).tolist()
    fits = 0 < max(map(abs, exact)) < 2**52
    assert frame.ring.product(g, h) in (
        [(*exact, 0), (*(-c for c in exact), 0)] if fits else [None]
    )


@cache
def septic_frame():
    return FuchsianGroup(septic_algebra())._frame


@pytest.mark.parametrize("scale", [1, 10**5 + 3, 10**30 + 57, 10**200])
@pytest.mark.parametrize("kind", ["eichler", "golden"])
def test_a_table_is_proved_at_any_scale_and_no_wrong_one_is(kind, scale):
    frame, choices = KINDS[kind]()._frame, np.random.default_rng(0)
    lattice = frame.algebra, frame.integer_basis * scale, int(frame.denominator) * scale
    assert is_proved(*lattice, frame.table) == (scale < 10**100)
    for k in range(20):
        table = [part.copy() for part in frame.table]
        table[k % 2].flat[choices.integers(table[k % 2].size)] += 1
        assert not is_proved(*lattice, table)


def test_residues_see_an_error_that_doubles_round_away():
    frame = KINDS["golden"]()._frame
    basis = frame.integer_basis * 10**30
    basis[3, 2] += 1
    assert not is_proved(frame.algebra, basis, int(frame.denominator) * 10**30, frame.table)


@pytest.mark.parametrize("kind", ["eichler", "golden", "tower"])
def test_the_proposed_table_is_that_of_sages_quaternions(kind):
    frame = KINDS[kind]()._frame
    one, (tensor, conjugation), _ = proposed_table(frame.rows)
    basis = [frame.algebra.to_sage(x) for x in frame.algebra.quaternions(frame.basis)]

    def value(row):
        return sum(int(c) * x for c, x in zip(row, basis))

    assert value(one) == 1
    assert [value(column) for column in conjugation.T] == [x.conjugate() for x in basis]
    assert [value(row) for row in tensor[-1]] == [basis[-1] * x for x in basis]


def test_0_and_1_act_on_balls_as_numbers():
    x = Balls.exact([1 / 3]) * Balls.exact([0.7])
    assert x * 0 == 0 * x == 0
    for same in x + 0, 0 + x, x - 0, 1 * x, x * 1, -(0 - x):
        assert np.array_equal(same.data, x.data)
    for wrong in 1, 2, 0.0:
        with pytest.raises(TypeError):
            x + wrong


def test_overflow_gives_no_sign():
    huge = Balls.exact([1e200])
    assert (huge * huge).sign()[0] == (huge * huge - huge * huge).sign()[0] == 0


@given(st.lists(st.tuples(st.integers(1 - 2**52, 2**52 - 1), doubles), min_size=1, max_size=40))
def test_dot_products_hold_the_exact_value(terms):
    table = [[[t] * 4, [t * 2.0**-60] * 4, [0] * 4] for _, t in terms]
    balls = Embedding(table).matrices(np.array([[c for c, _ in terms]]))
    assert holds(balls[2], sum(c * (Fraction(t) + Fraction(t * 2.0**-60)) for c, t in terms))


@pytest.mark.parametrize("kind", ["eichler", "tower", "torus", "normalizer", "units", "triangle"])
def test_products_agree_with_sage_across_the_size_of_a_machine_word(kind):
    G = KINDS[kind]()
    g = G.one()
    while max(g._element) < 2**90:
        h = G.random_element(4)
        product = g.quaternion() * h.quaternion()
        g *= h
        assert (product / g.quaternion()).is_constant()
        assert g._element == G(product)._element and (g * ~g).is_one()


@pytest.mark.parametrize("a, b, level", [(2, 7, 11), (3, -1, 1), (-1, 7, 3), (5, 3, 7), (1, 1, 5)])
def test_norm_one_is_told_from_minus_one(a, b, level):
    frame = FuchsianGroup(QuaternionAlgebra(QQ, a, b), level)._frame
    vectors = [(*v, 0) for v in itertools.product(range(-2, 3), repeat=4) if any(v)]
    expected = [frame.algebra.to_sage(frame.multiple(v)).reduced_norm() == 1 for v in vectors]
    assert frame.are_units(frame.array(vectors)).tolist() == expected


def test_reduced_bases_are_unimodular_and_short():
    rows = KINDS["tower"]()._frame.rows
    coordinates, vectors = Walker(rows).reduced(25.0, 1.0)
    assert np.isclose(abs(np.linalg.det(vectors) / np.linalg.det(rows)), 1, rtol=1e-3)
    assert abs(coordinates).max() > 1e3 * abs(vectors).max()


def absolute_norms(rows):
    squares = (rows**2).reshape(len(rows), -1, 4)
    squares[:, 0, 2:] *= -1
    return abs(squares.sum(axis=2).prod(axis=1)).round()


@pytest.mark.parametrize("distance", [3, 16])
def test_a_beam_gives_smaller_norms_and_hashes_that_tell_ideals_apart(distance):
    root = CyclotomicField(23).gen()
    rows = ShimuraGamma0(NumberField((root + 1 / root).minpoly(), "y").ideal(1))._frame.rows
    sampler, points = (
        Sampler(rows, inverse(rows), rows, True),
        (np.full(8, float(distance)), np.arange(8.0)),
    )
    codes, wide = sampler.sample(*points)
    sampler.width = 0
    sizes = [absolute_norms(x) for x in (wide, sampler.sample(*points)[1])]
    assert 2 * np.median(sizes[0]) < np.median(sizes[1])
    assert len(set(codes.tolist())) > len(set(sizes[0].tolist()))


@given(st.lists(st.sampled_from([1, -1, 2, -2])))
def test_free_reduction(letters):
    text = "".join("BA ab"[k + 2] for k in letters)
    for _ in letters:
        for pair in "aA", "Aa", "bB", "Bb":
            text = text.replace(pair, "")
    assert "".join("BA ab"[k + 2] for k in freely_reduced(np.array(letters, dtype=np.intc))) == text


@pytest.mark.parametrize("junk", [np.nan, np.inf, -np.inf, 1e300, 1e18, 1e-300, 0.0])
@pytest.mark.parametrize("kind", ["gamma0", "golden"])
def test_the_search_survives_any_double(kind, junk):
    rows, rng = KINDS[kind]()._frame.rows, np.random.default_rng(0)
    points = np.array([0, 1, 35, 80, 1e9, junk]), np.array([junk, 1, 2, 3, 4, 5])
    for _ in range(10):
        basis, tests, dual = rows.copy(), rows[:3].copy(), rng.normal(size=(len(rows), 8))
        spoiled = (basis, tests, dual)[rng.integers(3)]
        spoiled.flat[rng.integers(spoiled.size, size=2)] = junk
        hasty, width = [(False, 0), (True, 0), (True, 20)][rng.integers(3)]
        codes, vectors = Walker(basis, False, hasty, width).sample(*points, tests, dual, 4, hasty)
        assert len(codes) == (1 + hasty) * len(vectors) <= 48
        vectors, collisions = np.vstack([basis, rows]), Collisions(np.ascontiguousarray(basis.T))
        assert (abs(collisions.add(np.zeros(2 * len(vectors), np.uint64), vectors)) < 1e15).all()
        for function in inverse, proposed_table, room:
            function(basis)
        assert Walker(basis, True).on_quadric(junk, 1, 1, 5, 1000)[1] <= 1000


@pytest.mark.parametrize(
    "flag", ["-O3", "-ffast-math", "-funsafe-math-optimizations", "-ffinite-math-only"]
)
def test_the_compiler_may_not_drop_rounding_errors(flag):
    header = Path(__file__).parents[2] / "sage_fuchsian" / "kernel" / "_platform.h"
    command = ["gcc", flag, "-fsyntax-only", "-include", "stddef.h", "-x", "c", header]
    refused = "IEEE" in subprocess.run(command, capture_output=True, text=True).stderr
    assert refused == (flag != "-O3")
