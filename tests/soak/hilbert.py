"""Orders, Hecke operators and Hilbert forms."""

import pickle
import re
import time
from functools import partial
from itertools import count
from math import inf, prod
from unittest.mock import patch

from exercises import words
from memory import assert_keeps_to
from sage.all import (
    AA,
    QQ,
    RDF,
    ZZ,
    ModularSymbols,
    NumberField,
    QuadraticField,
    polygen,
    prime_range,
)

from sage_fuchsian import (
    HilbertCuspForms,
    LimitError,
    ShimuraCuspForms,
    ShimuraGamma0,
    hilbert_newforms,
    maximal_order,
)
from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.hecke import _space
from sage_fuchsian.hecke.engine import _module

x = polygen(QQ)
SMALL_FIELDS = [
    x**2 - x - 1,
    x**2 - 3,
    x**2 - 10,
    x**2 - 46,
    x**3 - 4 * x - 1,
    x**3 - 3 * x - 1,
    x**4 - 4 * x**2 - x + 1,
]
SOURCE_FIELDS = [*SMALL_FIELDS, x**2 - 2, x**2 - 15, x**2 - 34, x**2 - 68, x**4 - 4 * x**2 + 1]
CUBICS_WITH_LARGE_UNITS = [x**3 - 29 * x - 44, x**3 - 33 * x - 56]


def arithmetic(G, D, rng):
    try:
        order = G.quaternion_order()
    except ValueError:
        return words(G, D, rng)
    B, discriminant = order.quaternion_algebra(), order.discriminant()
    F = B.base_ring()
    assert all(y in order for y in order.basis()) and pickle.loads(pickle.dumps(order)) == order
    assert order.is_maximal() == (discriminant == maximal_order(B).discriminant())
    size = ZZ(discriminant if F is QQ else discriminant.norm())
    p = rng.choice([p for p in (2, 3, 5, 7, 11, 13, 17, 19, 23) if size % p])
    i, j, k = order.local_splitting(p if F is QQ else F.primes_above(p)[0], 3)
    assert F is not QQ or (i * j == k and i * i == B.invariants()[0])
    if D.area() < 4:
        presentation, units = order.unit_presentation(norm_one=rng.random() < 0.5)
        assert presentation.ngens() == len(units) and all(1 / u in order for u in units)
    if not order.is_eichler() or not repr(G).startswith("Fuchsian group of discriminant"):
        return None
    n = (
        rng.randint(2, 10**4)
        * (F.gen() if 1 < F.degree() < 4 and F.gen().is_integral() else 1) ** 20
    )
    assert order.element_of_norm(n).reduced_norm() == n
    if F is not QQ and (F.degree() > 3 or not F.ideal(p).is_prime()):
        return None
    g, hecke = G.genus(), G.hecke_matrix(p)
    bound = 2 * RDF(p ** F.degree()).sqrt() + 1e-6
    assert sum(m for r, m in G.hecke_polynomial(p).roots(AA) if abs(r) < bound) == g
    assert G.hecke_polynomial(p) ** 2 == hecke.charpoly()
    H = rng.choice([G, G.positive_unit_group(), G.positive_normalizer()])
    with patch.object(_module, "_SMALL", rng.choice([0, 2])):  # so that small spaces are cut too
        assert H.hecke_polynomial(p) ** 2 == H.hecke_matrix(p).charpoly(), (H, p)
    if F is QQ and size > 1:
        m = rng.choice([q**e for q, e in size.factor()])
        w = G.atkin_lehner_matrix(m)
        assert w * hecke == hecke * w and (w - 1).nullity() == 2 * G.atkin_lehner_group([m]).genus()
        d, count = rng.choice([(-3, 3), (-4, 2)])
        points = G.cm_points(d)
        assert len(points) == D.signature().elliptic_orders.count(count)
        assert not points or order.optimal_embedding(d).reduced_norm() == 1
    return None


def forms(G, D, rng):
    if not isinstance(G._family, NormOne) or G._family.degree > 6:
        return words(G, D, rng)
    discriminant, level = G._family.ideals()
    F = G.quaternion_algebra().base_ring()
    area = D.area() * (1 if F is QQ else F.class_number())
    weights = [k for k in range(2, 26, 2) if (area + 1) * (k - 1) ** F.degree() < 150]
    S = ShimuraCuspForms(discriminant, level, rng.choice([2, rng.choice(weights or [2])]))
    primes = list(prime_range(30) if F is QQ else F.primes_of_bounded_norm(30))
    primes += 5 * [p for p, _ in (discriminant * level).factor()]
    n, m = (prod(rng.choices(primes, k=k), start=level**0) for k in (rng.choice([1, 1, 2]), 1))
    new, hecke = S.new_subspace(), S.hecke_matrix(n)
    assert hecke.nrows() == S.dimension() and hecke * S.hecke_matrix(m) == S.hecke_matrix(m) * hecke
    assert hecke.charpoly() == S.hecke_polynomial(n), (S, n)
    values = [f.hecke_eigenvalue(n) for f in S.newforms()]
    expected = prod(a.charpoly("x") for a in values)
    assert new.hecke_matrix(n).charpoly() == expected == new.hecke_polynomial(n), (S, n)
    again = hilbert_newforms(discriminant * level, S.weight())  # often on another curve
    assert [f.hecke_eigenvalue(n) for f in pickle.loads(pickle.dumps(again))] == values, (S, n)
    signs = prod((f.atkin_lehner_eigenvalue() * f.hecke_eigenvalue(1)).charpoly("x") for f in again)
    assert new.atkin_lehner_matrix().charpoly() == signs, S
    if F is QQ and discriminant * level * S.weight() ** 2 < 900:
        symbols = ModularSymbols(discriminant * level, S.weight(), sign=1).cuspidal_subspace()
        assert symbols.new_subspace().hecke_polynomial(n) == expected, (S, n)
    if F is QQ and S.weight() == 2:
        assert G.hecke_polynomial(m) == S.hecke_polynomial(m), (S, m)
    return None


# ----- trials


def real_field(d):
    return QuadraticField(d + ZZ(d).is_square(), "w")


def field_with_large_units(rng):
    """A field, and a unit of it; in degree 2, one of at least 8 digits."""
    if rng.random() < 0.1:
        F = NumberField(rng.choice(CUBICS_WITH_LARGE_UNITS), "w")
        return F, rng.choice(F.units())
    while True:
        if ZZ(d := rng.randrange(90, 1000)).is_squarefree():
            F = QuadraticField(d, "w")
            (unit,) = F.units()
            if abs(unit.trace()) > 10**8 and F.discriminant() ** 1.5 * F.class_number() < 10**5:
                return F, unit


def positive_prime(F):
    """A prime of norm above 4 that has a totally positive generator, and that generator."""
    for size in count(1):
        for alpha in (F([a, b, 0][: F.degree()]) for a in range(size) for b in (0, 1, 2)):
            if alpha.is_totally_positive() and alpha.norm() > 4 and F.ideal(alpha).is_prime():
                return F.ideal(alpha), alpha


def large_units_in_forms(rng):
    F, unit = field_with_large_units(rng)
    level = F.prime_above(2) if F.degree() == 2 else F.ideal(1)
    weight = 4 if F.discriminant() < 400 and level.norm() == 2 else 2
    typed = level * unit ** rng.randrange(40)
    yield f"hilbert_newforms({level.gens()}, {weight}) over {F.polynomial()}"
    S, found = ShimuraCuspForms(typed, 1, weight), hilbert_newforms(typed, weight)
    assert sum(f.degree() for f in found) == S.dimension()
    f, q = found[0], rng.choice([3, 5, 7])
    primes = F.primes_above(q)
    values = [f.hecke_eigenvalue(p) for p in primes]
    assert S.hecke_polynomial(primes[0])(values[0]) == 0
    if F.ideal(q) == prod(primes):
        assert f.hecke_eigenvalue(q * unit**25) == prod(values)
    if level != 1:
        scale = -(level.norm() ** (weight // 2 - 1))
        assert f.hecke_eigenvalue(level) == scale * f.atkin_lehner_eigenvalue()
    if S.dimension() < 100 and weight == 2:
        T, W = S.hecke_matrix(primes[0]), S.atkin_lehner_matrix()
        assert T * W == W * T and T.charpoly() == S.hecke_polynomial(primes[0])


def large_units_in_groups(rng):
    F, unit = field_with_large_units(rng)
    G = ShimuraGamma0(F.prime_above(2) if F.degree() == 2 else F.ideal(1))
    order, larger = (
        G.quaternion_order(),
        rng.choice(["positive_unit_group", "atkin_lehner_group", "positive_normalizer"]),
    )
    yield f"{G} over {F.polynomial()}, and its {larger}"
    norm = rng.randint(2, 10**4) * unit ** (2 * rng.randrange(30))
    assert order.element_of_norm(norm).reduced_norm() == norm
    assert G.signature("formula") == G.signature()
    H = getattr(G, larger)()
    D = H.dirichlet_domain()
    assert D.area() * G.index_in(H) == G.area()
    task = rng.choice(["saving", "operators", "operators", "embeddings", "embeddings", "units"])
    yield task
    if task == "saving":
        assert pickle.loads(pickle.dumps(D)).signature() == D.signature()
    elif task == "operators":
        prime, generator = positive_prime(F)
        T = H.hecke_matrix(generator * unit ** rng.randrange(30))
        assert T.nrows() == 2 * H.genus() and T.trace() ** 2 <= 4 * prime.norm() * T.nrows() ** 2
        assert H.atkin_lehner_matrix(1) == 1
        assert H.genus() > 60 or H.hecke_polynomial(prime) ** 2 == T.charpoly()
    elif task == "embeddings":
        d = rng.choice([-3, -4, -7, -8])
        points = G.cm_points(d * unit**4)
        assert len(points) == len(G.cm_points(d))
        assert not points or (2 * order.optimal_embedding(d) - d % 2) ** 2 == d
    elif G.area() < 150:
        presentation, units = order.unit_presentation()
        assert presentation.ngens() == len(units) and all(1 / u in order for u in units)


def forms_by_two_polynomials(rng):
    F = NumberField(rng.choices(SMALL_FIELDS, [f.degree() ** 3 for f in SMALL_FIELDS])[0], "w")
    scale = QQ((rng.choice([1, 2, 6, 16, 1024]), rng.choice([1, 2, 4, 7, 12])))
    while (
        element := F([rng.randint(-3, 3) for _ in range(F.degree())])
    ).minpoly().degree() < F.degree():
        pass
    element = scale * element + rng.choice([0, QQ((1, 2)), 10**6])
    element = rng.choice([element, 1 / element])
    polynomial = element.minpoly() * element.minpoly().denominator()
    K, coordinates = NumberField(polynomial, "v"), element.coordinates_in_terms_of_powers()
    primes = F.primes_of_bounded_norm(32)
    level, weight = (
        rng.choice([*primes[:3], F.prime_above(2)]),
        rng.choice([2, 4]) if F.discriminant() < 100 else 2,
    )
    yield f"level {level.gens()} and weight {weight} over {F.polynomial()}, and over {polynomial}"
    ideals = [level, *rng.sample(primes, 3)]
    moved = [K.ideal([K(list(coordinates(g))) for g in ideal.gens()]) for ideal in ideals]
    hilbert_newforms(11, weight)[0].hecke_eigenvalue(2)  # so that neither pays for the imports
    results, seconds = [], []
    for typed in ideals, moved:
        start = time.process_time()
        found = hilbert_newforms(typed[0], weight)
        results.append(sorted([f.hecke_eigenvalue(n).charpoly("x") for n in typed] for f in found))
        seconds.append(time.process_time() - start + 0.05)
    assert results[0] == results[1]
    assert max(seconds) < 20 * min(seconds), seconds


def forms_by_two_sources(rng):
    """A level with a prime that divides it once: its newforms on a definite algebra and a curve."""
    size = inf
    while size > 200:
        F, weight = NumberField(rng.choice(SOURCE_FIELDS), "w"), rng.choice([2, 2, 4, 6, 10])
        primes = F.primes_of_bounded_norm(45)
        once, *others = rng.sample(primes[:6], rng.randint(1, 3))
        level = prod((p ** rng.choice([1, 1, 2, 3, 4]) for p in others), start=once)
        size = F.discriminant() ** 1.5 * level.norm() * ((weight - 1) / 39) ** F.degree() * 3
    yield f"level {level.gens()} and weight {weight} over {F.polynomial()}, on both sources"
    D = F.ideal(1) if F.degree() % 2 else once
    on_curve, whole = ShimuraCuspForms(D, level / D, weight), HilbertCuspForms(level, weight)
    ideals = [once, *others, prod(rng.choices(primes, k=2))]
    with patch.object(_space, "_LARGE", 0), patch.object(_module, "_SMALL", rng.choice([0, 24])):
        found = pickle.loads(pickle.dumps(whole.newforms()))
        for f, g in zip(found, on_curve.newforms()):
            assert f == g and f.root_number() == g.root_number()
            assert f.central_character(ideals[-1]) == g.central_character(ideals[-1])
            assert all(f.hecke_eigenvalue(n) == g.hecke_eigenvalue(n) for n in ideals)
    assert sum(f.degree() for f in found) == on_curve.new_subspace().dimension()
    if F.degree() % 2 == 0:  # the forms that are old at one prime come twice
        lower, n = HilbertCuspForms(level / once, weight), rng.choice([*others, primes[-1]])
        expected = on_curve.hecke_polynomial(n) * lower.hecke_polynomial(n) ** 2
        assert whole.hecke_polynomial(n) == expected
        assert whole.dimension() > 40 or whole.hecke_matrix(n).charpoly() == expected


def memory_of_forms(rng):
    k, N = 2 * rng.randint(45, 70), rng.randrange(500, 1500)
    p = ZZ(rng.randrange(10**4, 10**5)).next_prime()
    square = HilbertCuspForms(real_field(5).ideal(9), 4)
    calls = {
        f"hilbert_newforms(1, {k})": (hilbert_newforms, 1, k),
        f"hilbert_newforms(5, {k - 20})": (hilbert_newforms, 5, k - 20),
        f"hilbert_newforms({N // 3}, 4)": (hilbert_newforms, N // 3, 4),
        f"T_{p} in weight 12": (ShimuraCuspForms(1, 1, 12).hecke_polynomial, p),
        f"T_{p // 30} at the level {N}": (ShimuraCuspForms(1, N).hecke_polynomial, p // 30),
        f"new T_6 at the level {N}": (ShimuraCuspForms(1, N).new_subspace().hecke_matrix, 6),
        f"W in weight {k}": (ShimuraCuspForms(1, 2, k).atkin_lehner_matrix, 2),
        f"level 8 over Q(sqrt {N // 60})": (hilbert_newforms, real_field(N // 60).ideal(8)),
        f"T_{p} in degree 2": (square.hecke_polynomial, real_field(5).prime_above(p)),
        f"T_1009 of Gamma0({N})": (ShimuraGamma0(1, N).hecke_matrix, 1009),
    }
    text, limit = rng.choice(list(calls)), rng.choice([2, 2, 3, 5]) * 10**7
    yield f"{text} within {limit} bytes"
    for weight in 2, 6:
        ShimuraCuspForms(1, 46, weight).new_subspace().hecke_matrix(6)
        hilbert_newforms(23, weight)[0].hecke_eigenvalue(6)
        HilbertCuspForms(real_field(2).ideal(9), weight).hecke_polynomial(7)
    assert_keeps_to(limit, *calls[text])


def keywords_of_forms(rng):
    large = ZZ(10 ** rng.randint(7, 12)).next_prime()
    (f,), S, G = hilbert_newforms(11), ShimuraCuspForms(1, large), ShimuraGamma0(1, large)
    cubic = NumberField(x**3 - x**2 - (n := rng.choice([1999, 2020, 2050])) * x - 1, "w")
    calls = {
        f"the eigenvalue at {large}": partial(f.hecke_eigenvalue, large),
        f"T_{large} of a space": partial(ShimuraCuspForms(1, 997).hecke_polynomial, large),
        f"T_{large} of a group": partial(ShimuraGamma0(1, 997).hecke_matrix, large),
        f"newforms of level {large}": S.newforms,
        f"W of level {large}": S.atkin_lehner_matrix,
        f"T_2 of Gamma0({large})": partial(G.hecke_matrix, 2),
        f"CM points of Gamma0({large})": partial(G.cm_points, -4),
        f"a dimension over Q(sqrt {large})": HilbertCuspForms(real_field(large).ideal(4)).dimension,
        f"the eigenvalues up to {large}": partial(f.hecke_eigenvalues, 10 * large),
        f"a dimension over the cubic field with {n}": ShimuraCuspForms(cubic.ideal(1)).dimension,
    }
    yield (text := rng.choice(list(calls)))
    try:
        calls[text]()
    except LimitError as error:
        message = str(error)
    else:
        return
    (keyword,) = set(re.findall(r"max_\w+", message))
    call = G.dirichlet_domain if "dirichlet_domain" in message else calls[text]
    try:
        call(**{keyword: 1})  # a keyword that does not work raises TypeError
    except LimitError as error:
        assert keyword in str(error)


EXERCISES = [
    arithmetic,
    forms,
]
TRIALS = {
    large_units_in_forms: 0.4,
    large_units_in_groups: 0.3,
    forms_by_two_polynomials: 0.5,
    forms_by_two_sources: 1,
    memory_of_forms: 0.3,
    keywords_of_forms: 0.3,
}
