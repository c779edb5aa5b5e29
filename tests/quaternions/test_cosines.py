"""The frame of cosines does what the default frame does, and what Sage's quaternions do."""

from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, CyclotomicField, NumberField, QuaternionAlgebra

from sage_fuchsian import Signature, TriangleGroup
from sage_fuchsian.fields._field import field_of
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.quaternions._algebra import Algebra
from sage_fuchsian.quaternions._cosines import CosineFrame, plain_frame
from sage_fuchsian.quaternions._frame import Frame


def cosines(m):
    root = CyclotomicField(m).gen()
    return NumberField((root + 1 / root).minpoly(), "y")


def algebra_over(F, a, b):
    field = field_of(F)
    h, k = field.from_sage(a), field.from_sage(b)
    return Algebra(field, F.degree() - 1, h, k, QuaternionAlgebra(F, a, b))


@cache
def frames(m):
    """Both frames, with two square classes; and a quaternion of each."""
    y = cosines(m).gen()
    algebra = algebra_over(y.parent(), y + 3, y**3 - 11)
    i, j, k = algebra.sage.gens()
    letters = [algebra.from_sage(x) for x in (y + j, 3 + y * i - k)]
    classes = SquareClasses(algebra.field, map(algebra.norm, letters))
    return plain_frame(algebra, classes), Frame(algebra, classes), letters


@given(
    st.sampled_from([13, 17, 32, 76, 92, 105]),
    st.lists(st.sampled_from([1, 2, -1, -2]), max_size=12),
    st.lists(st.sampled_from([1, 2, -1, -2]), max_size=24),
)
def test_words_have_the_same_standard_coordinates_in_both_frames(m, first, second):
    *both, letters = frames(m)
    assert isinstance(both[0], CosineFrame) and len(both[0].classes) == 2
    found = []
    for frame in both:
        g, h = (frame.value([*map(frame.certain, letters)], word) for word in (first, second))
        rows = frame.array([frame.multiply(g, h), frame.inverse(g)])
        found.append((frame.standard_rows(rows).tolist(), rows[:, -1].tolist(), frame.multiple(h)))
    assert found[0] == found[1]


@cache
def frame_of_powers(n):
    F = NumberField(QQ["x"].gen() ** n - QQ["x"]([1, 1]), "y")
    field = field_of(F)
    h, k = F.gen() + 3, F.gen() ** (n - 1) - 11
    algebra = Algebra(field, 0, field.from_sage(h), field.from_sage(k), QuaternionAlgebra(F, h, k))
    return plain_frame(algebra, SquareClasses(field))


@given(
    st.sampled_from([13, 17, 32, 76, -17, -18, -43]),
    st.integers(0, 51),
    st.integers(0, 51),
    st.randoms(),
)
def test_the_kernel_multiplies_as_sage_does_at_every_size(m, first, second, choices):
    frame = frames(m)[0] if m > 0 else frame_of_powers(-m)
    algebra, bits = frame.algebra, (first, second)
    g, h = ((1, *(choices.randint(-(2**e), 2**e) for _ in frame.one[2:]), 0) for e in bits)
    found = frame.ring.product(g, h)
    assert found or sum(bits) > 36
    x, y, z = (algebra.to_sage(frame.multiple(e)) for e in (g, h, frame.multiply(g, h)))
    ratio = x * y / z
    assert ratio == ratio[0] and ratio[0] in QQ


def test_other_fields_and_large_constants_keep_the_default_frame():
    F, other = cosines(13), NumberField(QQ["x"]([-2, 0, 0, 0, 0, 0, 1]), "y")
    for algebra in algebra_over(F, F(2**30 + 1), F(-1)), Algebra(field_of(other), 1, 1, 1):
        assert type(plain_frame(algebra, SquareClasses(algebra.field))) is Frame


@pytest.mark.parametrize("p", [13, 23, 47])
def test_the_cyclic_cover_of_wiman_has_his_genus(p):
    """The curve y^2 = x^p - 1 covers the triangle group (2, p, 2p) with degree 2p."""
    images = [[(t + step) % (2 * p) + 1 for t in range(2 * p)] for step in (p, 2, p - 2)]
    D = TriangleGroup(2, p, 2 * p).cover(images).dirichlet_domain()
    assert D.signature() == Signature((p - 1) // 2)
