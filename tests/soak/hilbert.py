"""Orders, Hecke operators and Hilbert forms."""

import pickle
from math import prod

from exercises import words
from sage.all import (
    AA,
    QQ,
    RDF,
    ZZ,
    ModularSymbols,
    prime_range,
)

from sage_fuchsian import (
    ShimuraCuspForms,
    hilbert_newforms,
    maximal_order,
)
from sage_fuchsian.families._eichler import NormOne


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
    assert order.element_of_norm(n := rng.randint(2, 10**4)).reduced_norm() == n
    if F is not QQ and (F.degree() > 3 or not F.ideal(p).is_prime()):
        return None
    g, hecke = G.genus(), G.hecke_matrix(p)
    bound = 2 * RDF(p ** F.degree()).sqrt() + 1e-6
    assert sum(m for r, m in G.hecke_polynomial(p).roots(AA) if abs(r) < bound) == g
    assert G.hecke_polynomial(p) ** 2 == hecke.charpoly()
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


EXERCISES = [
    arithmetic,
    forms,
]
TRIALS = {}
