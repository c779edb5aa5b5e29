"""Hilbert modular forms, against Sage's classical forms, base change and elliptic curves."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from examples import golden_field, x
from sage.all import (
    QQ,
    ZZ,
    EllipticCurve,
    Gamma0,
    ModularSymbols,
    Newforms,
    NumberField,
    QuadraticField,
    dumps,
    loads,
    prime_range,
    prod,
)

from sage_fuchsian import LimitError, ShimuraCuspForms, hilbert_newforms
from sage_fuchsian.hecke.engine import _module

FIXTURES = Path(__file__).parents[1] / "storage" / "fixtures"


def polynomial(value):
    return value.charpoly("x")


def trace_form(f, ideals):
    return [QQ(f.hecke_eigenvalue(n).trace()) for n in ideals]


@pytest.mark.parametrize("weight", [2, 4, 6, 8, 10, 12])
def test_sages_newforms(weight):
    choices = random.Random(weight)
    for level in choices.sample(range(1, 200 // weight), 3):
        ideals = [*prime_range(14), 4, 6, 9, level]
        ours = hilbert_newforms(level, weight)
        found = [[polynomial(f.hecke_eigenvalue(n)) for n in ideals] for f in ours]
        theirs = Newforms(level, weight, names="a")
        assert sorted(found) == sorted([polynomial(f[n]) for n in ideals] for f in theirs), level
        keys = [(f.degree(), trace_form(f, prime_range(30))) for f in ours]
        assert keys == sorted(keys)
        for p, e in ZZ(level).factor():
            signs = sorted((f.degree(), f.atkin_lehner_eigenvalue(p)) for f in ours)
            expected = [
                (f.hecke_eigenvalue_field().degree(), ZZ(f.atkin_lehner_eigenvalue(p**e)))
                for f in theirs
            ]
            assert signs == sorted(expected), (level, p)


@pytest.mark.parametrize("N, weight", [(1, 36), (44, 2), (96, 2), (8, 8), (18, 4), (27, 6), (1, 2)])
def test_whole_spaces_with_their_old_forms(N, weight):
    S, symbols = ShimuraCuspForms(1, N, weight), ModularSymbols(N, weight, 1).cuspidal_subspace()
    for n in 1, 2, 3, 4, 5, 12, 25:
        assert S.hecke_polynomial(n) == symbols.hecke_polynomial(n) == S.hecke_matrix(n).charpoly()
        new, expected = S.new_subspace(), symbols.new_subspace().hecke_polynomial(n)
        assert new.hecke_polynomial(n) == expected == new.hecke_matrix(n).charpoly()
    for p, e in ZZ(N).factor():
        w = S.atkin_lehner_matrix(p)
        theirs = symbols.atkin_lehner_operator(p**e).matrix() / p ** (e * (weight // 2 - 1))
        assert w * w == 1 and w.charpoly() == theirs.charpoly()
        assert (w * S.hecke_matrix(p)).charpoly() == (theirs * symbols.hecke_matrix(p)).charpoly()


def test_dimensions_over_q():
    choices = random.Random(0)
    for _ in range(40):
        N, weight = choices.randint(1, 10 ** choices.randint(1, 6)), 2 * choices.randint(1, 20)
        S = ShimuraCuspForms(1, N, weight)
        assert S.dimension() == Gamma0(N).dimension_cusp_forms(weight)
        assert S.new_subspace().dimension() == Gamma0(N).dimension_new_cusp_forms(weight)


@pytest.mark.parametrize("weight", [2, 4])
def test_different_discriminants_give_the_same_newforms(weight):
    F = NumberField(x**2 - 10, "r")
    p, q = F.primes_above(2)[0], F.primes_above(3)[0]
    for pairs, ideals in [
        ([(1, 210), (6, 35), (35, 6), (210, 1)], [2, 3, 7, 11, 121]),
        ([(p, q), (q, p)], [p, q, *F.primes_above(13), 5]),
    ]:
        lists = [ShimuraCuspForms(D, N, weight).newforms() for D, N in pairs]
        values = [
            [[*map(f.hecke_eigenvalue, ideals), f.atkin_lehner_eigenvalue()] for f in found]
            for found in lists
        ]
        assert lists[0] and all(found == lists[0] for found in lists)
        assert all(found == values[0] for found in values)


def base_change(f, prime):
    """The sum of the f-th powers of the roots of Frobenius."""
    p, degree = prime.smallest_integer(), prime.residue_class_degree()
    sums = [2, f[p]]
    for _ in range(degree - 1):
        sums.append(f[p] * sums[-1] - p ** (f.weight() - 1) * sums[-2])
    return sums[degree]


@pytest.mark.parametrize(
    "field, N, weight",
    [
        (x**2 - x - 1, 11, 2),
        (x**2 - x - 1, 2, 8),
        (x**2 - 3, 5, 4),
        (x**2 - 15, 11, 2),
        (x**2 - 2, 3, 6),
        (x**3 - x**2 - 2 * x + 1, 5, 4),
        (x**3 - 4 * x - 1, 11, 2),
    ],
)
def test_base_change(field, N, weight):
    F, (f,) = NumberField(field, "w"), Newforms(N, weight)
    primes = [p for p in F.primes_of_bounded_norm(30) if not p.divides(F.ideal(N))]
    rational = [g for g in hilbert_newforms(F.ideal(N), weight) if g.degree() == 1]
    expected = [base_change(f, p) for p in primes]
    assert [list(map(g.hecke_eigenvalue, primes)) for g in rational].count(expected) == 1


def test_an_elliptic_curve_at_large_primes_and_at_its_own():
    F = golden_field()
    w = F.gen()
    curve = EllipticCurve([1, w + 1, w, w, 0])
    (f,) = hilbert_newforms(curve.conductor())
    assert f.level() == curve.conductor() and f.hecke_eigenvalue_field() is QQ
    for p in (p for q in (2, 5, 97, 9001) for p in F.primes_above(q)):
        assert f.hecke_eigenvalue(p) == p.norm() + 1 - curve.reduction(p).cardinality()
    bad = curve.local_data(curve.conductor()).bad_reduction_type()
    assert f.hecke_eigenvalue(f.level()) == bad == -f.atkin_lehner_eigenvalue(f.level())


def test_central_characters_of_order_three():
    """The dimensions are from the tables of Assaf, Babei, Breen, Costa and others (2301.10302)."""
    F = NumberField(x**2 - x - 64, "w")
    p, q = F.primes_above(2)
    S = ShimuraCuspForms(p)
    assert [ShimuraCuspForms(p, 1, k).dimension() for k in (2, 4, 6, 8)] == [21, 264, 738, 1458]
    T, W = S.hecke_matrix(q), S.atkin_lehner_matrix(p)
    centre = (T**2 - S.hecke_matrix(q**2)) / 2
    assert centre != 1 == centre**3 and W**2 != 1 == W**6 and W * T == T * W
    assert S.hecke_matrix(p) == -W
    for n in q, p, p * q**3:
        values = (polynomial(f.hecke_eigenvalue(n)) for f in S.newforms())
        assert prod(values) == S.hecke_polynomial(n) == S.hecke_matrix(n).charpoly()


def test_old_forms_with_central_characters_in_higher_weight():
    F = NumberField(x**2 - 10, "r")
    p, q = F.primes_above(2)[0], F.primes_above(3)[0]
    S = ShimuraCuspForms(p, q, 4)
    U, W, T = S.hecke_matrix(q), S.atkin_lehner_matrix(q), S.hecke_matrix(F.primes_above(5)[0])
    assert U.charpoly() == S.hecke_polynomial(q) and W**4 == 1 != W**2
    assert U * T == T * U and W * T == T * W
    assert (U + 3 * W).nullity() >= S.new_subspace().dimension()


@pytest.mark.parametrize("d, weight", [(7, 4), (7, 2), (15, 2), (10, 2), (79, 2)])
def test_all_components_agree_on_which_operator_is_u(d, weight):
    F = QuadraticField(d, "r")
    for q in [*F.primes_above(3), F.primes_above(5)[0]][: 1 + 2 * (d < 20)]:
        S = ShimuraCuspForms(
            F.primes_above(2)[0], q ** (2 if q.norm() == 3 and d < 20 else 1), weight
        )
        U, T = S.hecke_matrix(q), S.hecke_matrix(F.primes_above(7)[0])
        assert U * T == T * U and U.charpoly() == S.hecke_polynomial(q)
        values = prod(polynomial(f.hecke_eigenvalue(q)) for f in S.newforms())
        assert values == S.new_subspace().hecke_matrix(q).charpoly()
        assert U.charpoly() % values == 0


def test_the_orbits_of_a_published_log_of_magma():
    F = NumberField(x**3 - x**2 - 2 * x + 1, "w")
    assert [len(hilbert_newforms(n * F.primes_above(7)[0])) for n in (6, 12)] == [5, 19]


def test_a_tower_of_fields():
    K = QuadraticField(2, "r")
    F = K.extension(x**2 - 5, "s")
    tower, flat = (hilbert_newforms(L.primes_above(41)[0]) for L in (F, F.absolute_field("t")))
    assert [f.degree() for f in tower] == [f.degree() for f in flat] != []
    assert tower[0].level() == F.primes_above(41)[0]


@pytest.mark.parametrize("weight", [2, 6])
def test_neither_cutting_nor_a_tight_memory_changes_anything(weight, monkeypatch):
    expected = [[f.hecke_eigenvalue(n) for n in (2, 3, 77)] for f in hilbert_newforms(105, weight)]
    monkeypatch.setattr(_module, "_SMALL", 0)
    found = ShimuraCuspForms(1, 105, weight).newforms(max_memory=50000 * weight**2)
    assert [[f.hecke_eigenvalue(n) for n in (2, 3, 77)] for f in found] == expected


def test_small_primes_are_often_unlucky_and_change_nothing(monkeypatch):
    expected = [[f.hecke_eigenvalue(n) for n in (3, 7)] for f in hilbert_newforms(77, 4)]
    monkeypatch.setattr("sage_fuchsian.hecke.engine._coefficients.PRIME_LIMIT", 400)
    monkeypatch.setattr("sage_fuchsian.hecke.engine._coefficients._LEAST_PRIME", 20)
    assert [[f.hecke_eigenvalue(n) for n in (3, 7)] for f in hilbert_newforms(77, 4)] == expected


def test_saving_and_loading_in_any_thread(monkeypatch):
    F = golden_field()
    S = ShimuraCuspForms(F.primes_above(61)[0], 1, [2, 2])
    (f,) = S.newforms()
    objects, value = [S, S.new_subspace(), f], f.hecke_eigenvalue(6)
    with ThreadPoolExecutor(1) as pool:
        loaded = pool.submit(lambda: pickle.loads(pickle.dumps(dict.fromkeys(objects)))).result()
        with pytest.raises(RuntimeError, match="main thread"):
            pool.submit(S.dimension).result()
    assert list(loaded) == objects and list(map(repr, loaded)) == list(map(repr, objects))
    assert loads(dumps(f)).hecke_eigenvalue(7) == f.hecke_eigenvalue(7) and S.new_subspace() != S
    (altered := loads(dumps(f)))._known["field"] = [1, 0, 1]
    with pytest.raises(ValueError, match="not in its field"):
        altered.hecke_eigenvalue(11)
    monkeypatch.setattr("sage_fuchsian.hecke._space.galois_orbits", None)
    assert list(loaded)[2].hecke_eigenvalue(6) == value


def test_a_stored_pickle_opens():
    S, f = pickle.loads((FIXTURES / "forms.pickle").read_bytes())
    assert ShimuraCuspForms(6, 5, 4) == S and S.dimension() == 4
    (g,) = hilbert_newforms(f.level())
    assert f == g and all(f.hecke_eigenvalue(n) == g.hecke_eigenvalue(n) for n in (2, 3, 61))


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: hilbert_newforms(11, 3), ValueError, "only even weights"),
        (lambda: hilbert_newforms(11, 0), ValueError, "only even weights"),
        (lambda: hilbert_newforms(11, 2.0), TypeError, "must be an integer"),
        (lambda: hilbert_newforms(golden_field().ideal(2), [2, 4]), ValueError, "not parallel"),
        (lambda: hilbert_newforms(golden_field().ideal(2), [2]), ValueError, "each of the 2"),
        (lambda: hilbert_newforms(QuadraticField(-1).ideal(3)), ValueError, "not totally real"),
        (lambda: hilbert_newforms(0), ValueError, "nonzero and integral"),
        (lambda: ShimuraCuspForms(30), ValueError, "parity"),
        (lambda: ShimuraCuspForms(6, 4), ValueError, "prime to the discriminant"),
        (lambda: ShimuraCuspForms(35).hecke_matrix(QQ((1, 2))), ValueError, "integral"),
        (lambda: ShimuraCuspForms(1, 40).atkin_lehner_matrix(4), ValueError, "not unitary"),
        (lambda: hilbert_newforms(11)[0].atkin_lehner_eigenvalue(2), ValueError, "not unitary"),
        (lambda: hilbert_newforms(10**6 + 3), LimitError, "dimension about.*max_memory"),
        (lambda: hilbert_newforms(10**400), LimitError, "max_memory"),
        (lambda: hilbert_newforms(1, 10**400), LimitError, "max_memory"),
        (lambda: hilbert_newforms(1, 1002), LimitError, "weight"),
        (lambda: hilbert_newforms(golden_field().ideal(2), 400), LimitError, "max_memory"),
        (lambda: hilbert_newforms(11)[0].hecke_eigenvalue(10**12 + 39), LimitError, "max_memory"),
        (lambda: ShimuraCuspForms(1, 3001).hecke_matrix(10**6 + 3), LimitError, "max_steps"),
        (
            lambda: ShimuraCuspForms(QuadraticField(3).ideal(10**4 + 37)).dimension(),
            LimitError,
            "max_area",
        ),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_progress_is_shown_only_when_asked(capsys):
    hilbert_newforms(389)
    assert capsys.readouterr() == ("", "")
    hilbert_newforms(389, progress=True)
    assert "%" in capsys.readouterr().err
