"""Forms on definite algebras: against the curves, Sage's Brandt modules, and published values."""

import itertools
import pickle

import numpy as np
import pytest
from examples import golden_field, x
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    CC,
    QQ,
    BrandtModule,
    EllipticCurve,
    NumberField,
    QuadraticField,
    pari,
    polygen,
    prime_range,
    prod,
)

from sage_fuchsian import HilbertCuspForms, LimitError, ShimuraCuspForms, hilbert_newforms
from sage_fuchsian.fields._field import field_of
from sage_fuchsian.hecke._space import HilbertForms
from sage_fuchsian.hecke.definite import _classes, _cosets
from sage_fuchsian.hecke.definite._local import splitting
from sage_fuchsian.hecke.engine import _module
from sage_fuchsian.runtime._limits import Limits


def factors(field, n):
    return field.factor(field.nf.idealhnf(n))


def space(field, D, N, weight):
    return HilbertForms(field, [p for p, _ in factors(field, D)], factors(field, N), weight)


@pytest.mark.parametrize("p, N", [(2, 1), (3, 25), (11, 4), (13, 6), (101, 1)])
def test_sages_brandt_modules(p, N):
    forms, brandt = space(field_of(QQ), p, N, 2), BrandtModule(p, N)
    assert forms.algebra.is_definite and forms.dimension(False) == brandt.dimension() - 1
    for q in 7, 17:
        ours = forms.hecke_polynomial(factors(forms.field, q), False)
        assert ours * (ours.parent().gen() - q - 1) == brandt.hecke_matrix(q).charpoly()


@pytest.mark.parametrize(
    "polynomial, D, N, weight",
    [
        (x, 3, 8, 6),
        (x, 30, 1, 4),
        (x**2 - 45, 1, 12, 4),  # the polynomial has an index
        (x**2 - 3, 1, 5, 2),  # a positive unit that is no square
        (x**2 - 10, 1, 3, 4),  # class number 2
        (x**2 - 79, 1, 3, 2),  # complex central characters
        (x**2 - 2, 7, 1, 6),
        (x**3 - 4 * x - 1, 3, 1, 2),
    ],
)
def test_the_newforms_do_not_depend_on_the_source(polynomial, D, N, weight, monkeypatch):
    monkeypatch.setattr(_module, "_SMALL", 2)
    field = field_of(QQ if polynomial == x else NumberField(polynomial, "w"))
    definite = space(field, D, N, weight)
    if polynomial == x**2 - 79:
        definite = HilbertForms(field, [], factors(field, N)[:1], weight)
    level, ramified = definite.algebra.factors, definite.algebra.ramified
    others = ramified[1:] if ramified else [next(p for p, e in level if e == 1)]
    curve = HilbertForms(field, others, [pair for pair in level if pair[0] not in others], weight)
    assert definite.algebra.is_definite and not curve.algebra.is_definite
    primes = [*(p for p, _ in level), *map(curve.algebra.prime_number, [0, 1, 2, 3, 12])]

    def invariants(f):
        signs = [f.atkin_lehner(p) for p, _ in level]
        return f.polynomial, [f.value("T", p) for p in primes], signs, f.central(primes[-1])

    assert definite.newforms
    assert list(map(invariants, definite.newforms)) == list(map(invariants, curve.newforms))


def test_a_curve_of_powerful_conductor_and_one_with_none():
    F = QuadraticField(29, "r")
    unit = (5 + F.gen()) / 2  # Tate's curve has good reduction everywhere
    twisted = EllipticCurve(golden_field(), [0, -1, 0, 1, 0]).quadratic_twist(-1)
    for E in EllipticCurve([1, 0, unit**2, 0, 0]), twisted.quadratic_twist(golden_field().gen()):
        found = [f.hecke_eigenvalues(130) for f in hilbert_newforms(E.conductor())]
        good = [p for p in found[0] if E.has_good_reduction(p)]
        traces = [p.norm() + 1 - E.reduction(p).cardinality() for p in good]
        assert len(good) > 25 and traces in [[a[p] for p in good] for a in found]


@pytest.mark.parametrize(
    "d, n, weight, whole, new",
    [(5, 1, 8, 1, 1), (6, 16, 2, 94, 24), (13, 16, 2, 27, 15), (14, 16, 2, 326, 80)],
)
def test_published_dimensions(d, n, weight, whole, new):
    S = HilbertCuspForms(QuadraticField(d).ideal(n), weight)
    assert (S.dimension(), S.new_subspace().dimension()) == (whole, new)


def test_level_one_over_the_field_of_106_after_dembele_and_voight():
    degrees = [f.degree() for f in hilbert_newforms(QuadraticField(106).ideal(1))]
    assert degrees == [1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 4, 4, 26]


@settings(max_examples=15, deadline=None)
@given(
    st.sampled_from([2, 3, 5, 7, 17]),
    st.lists(st.integers(0, 12), min_size=3, max_size=3),
    st.sampled_from([2, 4, 30]),
)
def test_dimensions_at_any_powers_agree_with_eichlers_formulas(p, exponents, weight):
    """Over Q, the forms that are new at p are those of its level less twice those without it."""
    N = prod(q**e for q, e in zip([2, 3, 5], exponents) if q != p)
    expected = [ShimuraCuspForms(1, level, weight).dimension() for level in (p * N, N)]
    assert space(field_of(QQ), p, N, weight).dimension(False) == expected[0] - 2 * expected[1]


@pytest.mark.parametrize("d, n, weight", [(5, 12, 2), (3, 6, 2), (10, 2, 2), (5, 4, 4)])
def test_whole_spaces_have_the_operators_of_their_newforms(d, n, weight):
    F = QuadraticField(d)
    S, two = HilbertCuspForms(F.ideal(n), weight), F.prime_above(2)
    W, new = S.atkin_lehner_matrix(two), S.new_subspace()
    assert W.nrows() == S.dimension() > new.dimension() and W**4 == 1
    for ideal in two, F.prime_above(7), two**2 * F.prime_above(11) ** 2:
        assert S.hecke_matrix(ideal).charpoly() == S.hecke_polynomial(ideal)
        expected = prod(f.hecke_eigenvalue(ideal).charpoly("x") for f in S.newforms())
        assert new.hecke_matrix(ideal).charpoly() == expected
    assert S.hecke_matrix(7) * W == W * S.hecke_matrix(7)


@pytest.mark.parametrize("d, p, exponent", [(5, 2, 2), (2, 2, 5), (10, 3, 2), (13, 17, 1)])
def test_a_projective_line_has_each_point_once(d, p, exponent):
    field = field_of(QuadraticField(d))
    classes, prime = _classes.ideal_classes(field, [], Limits()), factors(field, p)[0][0]
    local = splitting(classes.order, prime, exponent)
    norm, count = field.norm(field.nf.idealhnf(prime)), local.line.count
    assert count == norm ** (exponent - 1) * (norm + 1)
    lattices = [classes.neighbour(len(classes) - 1, local, k).lattice for k in range(count)]
    for first, second in itertools.combinations(lattices, 2):
        assert first.matdet() == second.matdet() and first.matsolve(second).denominator() > 1


@pytest.mark.parametrize("bits", [61.9, 2.5])
def test_a_walk_finds_the_classes_that_lattices_do(bits, monkeypatch):
    """With few digits it stops soon, and needs many seeds."""
    monkeypatch.setattr(_cosets, "_WORD", bits)
    field = field_of(QuadraticField(15))
    classes = _classes.IdealClasses(field, [], Limits())
    guide, prime = factors(field, 7)[0][0], factors(field, 11)[0][0]
    walked = _cosets._walked(classes, splitting(classes.order, prime, 1), guide, Limits())
    direct = _cosets._neighbours(classes, prime, 1, limits=Limits())
    assert np.array_equal(walked.targets, direct.targets)
    assert (len(walked.seeds.targets) > 8) == (bits < 3)


def test_a_wrong_mass_is_noticed(monkeypatch):
    mass = _classes.mass
    monkeypatch.setattr(_classes, "mass", lambda *data: mass(*data) + QQ((1, 7)))
    with pytest.raises(ArithmeticError, match="Eichler's mass"):
        _classes.IdealClasses(field_of(QuadraticField(17)), [], Limits())


@pytest.mark.parametrize("d, p, weight", [(5, 31, 2), (10, 2, 4), (10, 3, 4)])
def test_root_numbers_satisfy_the_functional_equation(d, p, weight):
    F, t = QuadraticField(d), polygen(CC)
    level, bound = F.prime_above(p), 500
    bits = pari(
        "(v, k, N, e) -> localbitprec(20); lfuncheckfeq(lfuncreate("
        "[direuler(p = 2, #v, 1 / Polrev(v[p])), 1, [0, 1, 0, 1], k, N, e]))"
    )
    found = hilbert_newforms(level, weight)
    for f in found:
        value, euler = f.hecke_eigenvalue_field().embeddings(CC)[0], [t**0] * bound
        for prime, a in f.hecke_eigenvalues(bound).items():
            last = (prime != level) * f.central_character(prime) * prime.norm() ** (weight - 1)
            power = t ** prime.residue_class_degree()
            euler[prime.smallest_integer() - 1] *= 1 - value(a) * power + value(last) * power**2
        data = [g.list() for g in euler], weight, level.norm() * F.discriminant() ** 2
        assert bits(*data, value(f.root_number())) + 6 < bits(*data, -value(f.root_number()))
    assert any(f.root_number() not in QQ for f in found) == (d == 10) and found


def test_root_numbers_and_eigenvalues_over_q():
    for label in "11a", "43a", "53a", "389a":
        E = EllipticCurve(label)
        f = hilbert_newforms(E.conductor())[0]
        assert f.hecke_eigenvalues(30.5) == {p: E.ap(p) for p in prime_range(31)}
        assert (f.root_number(), f.central_character(6)) == (E.root_number(), 1)
        assert f.base_field() is QQ and f.hecke_eigenvalues(-3) == {}
    assert [hilbert_newforms(1, k)[0].root_number() for k in (12, 18)] == [1, -1]


def test_spaces_and_newforms_are_saved():
    S = HilbertCuspForms(golden_field().ideal(9), 4)
    objects = [S, S.new_subspace(), S.newforms()[-1]]
    loaded = pickle.loads(pickle.dumps(objects))
    assert loaded == objects and list(map(repr, loaded)) == list(map(repr, objects))
    assert loaded[1].dimension() == objects[1].dimension() < S.dimension()
    assert loaded[2].hecke_eigenvalue(11) == objects[2].hecke_eigenvalue(11)
    assert HilbertCuspForms(35) == ShimuraCuspForms(1, 35) != HilbertCuspForms(35).new_subspace()


def of_level_one(d):
    return HilbertCuspForms(QuadraticField(d).ideal(1))


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: HilbertCuspForms(golden_field().ideal(4), 3), ValueError, "only even weights"),
        (lambda: ShimuraCuspForms(golden_field().ideal(1)), ValueError, "parity"),
        (lambda: hilbert_newforms(golden_field().ideal(2**20)), LimitError, "max_memory"),
        (lambda: of_level_one(10**9 + 7).dimension(), LimitError, "max_classes"),
        (lambda: of_level_one(106).dimension(max_classes=10), LimitError, "max_classes"),
        (lambda: of_level_one(29).newforms()[0].hecke_eigenvalues(10**9), LimitError, "max_memory"),
        (lambda: hilbert_newforms(11)[0].hecke_eigenvalues("9"), TypeError, "real number"),
        (lambda: hilbert_newforms(11)[0].hecke_eigenvalues(float("inf")), TypeError, "finite"),
        (lambda: hilbert_newforms(11)[0].central_character(0), ValueError, "nonzero"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()
