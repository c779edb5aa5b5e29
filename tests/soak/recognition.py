"""What a group is: its arithmetic and its level, and subgroups as tables give them."""

from draws import (
    Case,
    S,
    T,
    disguised,
    field_ideals,
    permutation,
    rational_ideals,
    sages_signature,
    smooth,
    triangle_orders,
)
from oracles import classical_polynomial, closure, rational_matrices
from sage.all import (
    CC,
    QQ,
    SL2Z,
    ZZ,
    ArithmeticSubgroup_Permutation,
    Cusp,
    Gamma,
    GammaH,
    Infinity,
    Zmod,
    matrix,
    prime_range,
    vector,
)
from twins import assert_twins, on_first_orbit

from sage_fuchsian import FuchsianGroup, ShimuraGamma0, TriangleGroup

# Why an arithmetic group may have no operator at a prime, or no polynomial.
CAUSES = "no congruence", "divides the level", "to another one", "totally positive generator"
CAUSES += "does not act on a quotient", "need not be rational"


def good_prime(rng, level):
    return rng.choice([p for p in prime_range(20) if level % p])


def retyped(rng, G):
    """A conjugate from other generators: rational matrices, quaternions, or real matrices."""
    B = G.quaternion_algebra()
    if B.invariants() == (1, 1):
        return FuchsianGroup(disguised(rng, rational_matrices(G)))
    if B.base_ring() is QQ and rng.random() < 0.5:
        return FuchsianGroup([g.matrix() for g in G.gens()])
    h = B([rng.randint(1, 5), *(rng.randint(-4, 4) for _ in range(3))])
    return FuchsianGroup([h * g.quaternion() / h * rng.choice([1, 1, -3]) for g in G.gens()])


# ----- draws


def modular_residues(rng):
    """A few matrices modulo N, whose group is listed whole."""
    N = smooth(rng, rng.choice([8, 14]))
    ring, generators = Zmod(N), []
    while len(generators) < 2 or rng.random() < 0.3:
        steps = rng.choice([(1, 1), (1, N), (N, N), rng.choices(N.divisors(), k=2)])
        b, c = (rng.randrange(N) * step for step in steps)
        if (m := matrix(ring, 2, [rng.randrange(N), b, c, rng.randrange(N)])).det().is_unit():
            generators.append(m ** rng.choice([1, 1, 2, 3]))
    h = matrix(ring, S * T ** rng.randrange(N) * S * T ** rng.randrange(N))
    generators = [h * m * h.adjugate() for m in generators]
    G, text = FuchsianGroup(generators), f"{[m.list() for m in generators]} modulo {N}"
    listed = closure([-(h**0), *generators], h**0, lambda m: tuple(map(int, m.list())))
    count = sum((a * d - b * c - 1) % N == 0 for a, b, c, d in listed)
    for g in (FuchsianGroup(SL2Z).random_element() for _ in range(10)):
        assert (g in G) == (tuple(c % N for c in g.matrix(ZZ).list()) in listed), text
    assert G.is_congruence() and N % G.generalised_level() == 0, text
    rewriting = lambda: FuchsianGroup([S, T]).congruence_subgroup(N, generators=generators)  # noqa: E731
    return Case(text, G, None, QQ((Gamma(N).index(), 6 * count)), [rewriting])


def quaternion_residues(rng):
    """The same in a maximal order, at split and ramified primes."""
    G, N = ShimuraGamma0(rng.choice([6, 10, 14, 15])), rng.choice([2, 3, 4, 5, 6])
    basis, generators = G.quaternion_order().basis(), []
    inverse = ~matrix(list(map(list, basis)))

    def key(x):
        return tuple(ZZ(c) % N for c in vector(x) * inverse)

    while len(generators) < rng.choice([1, 2]):
        x = sum(rng.randrange(N) * y for y in basis)
        generators += [x] * (ZZ(x.reduced_norm()).gcd(N) == 1)
    H, one = G.congruence_subgroup(N, generators=generators), basis[0] ** 0
    listed, text = closure([-one, *generators], one, key), f"{G}, {generators} modulo {N}"
    for g in (G.random_element() for _ in range(10)):
        assert (g in H) == (key(g.quaternion()) in listed), text
    image = closure([-one, *(g.quaternion() for g in G.gens())], one, key)
    return Case(text, H, None, G.area() * len(image) / len(image & listed))


# ----- trials


def levels(rng):
    degree = rng.choice([rng.randint(1, 12), rng.randint(1, 12), rng.randint(12, 200)])
    s, u = on_first_orbit(*(permutation(rng, order, degree) for order in (2, 3)))
    yield f"the level for S2 = {s}, S3 = {u}"
    H = ArithmeticSubgroup_Permutation(S2=s, S3=u)
    cusps = [Cusp(Infinity), *(Cusp(rng.randint(-50, 50), rng.randint(1, 50)) for _ in range(3))]

    def answers(G):
        return G.generalised_level(), G.is_congruence(), [G.cusp_width(c) for c in cusps]

    assert_twins(
        lambda: answers(FuchsianGroup(H)),
        lambda: answers(FuchsianGroup([S, T]).cover([H.S2(), H.L()])),
        lambda: answers(FuchsianGroup(rational_matrices(FuchsianGroup(H)))),
    )
    assert answers(H) == answers(G := FuchsianGroup(H)) and G.signature() == sages_signature(H)
    try:
        G.hecke_matrix(101)
    except ValueError as error:
        assert ("no congruence" in str(error)) != H.is_congruence(), error
    else:
        assert H.is_congruence()


def eichler_groups_in_disguise(rng):
    ideals = rng.choice(
        [(1, smooth(rng, 150)), rational_ideals(rng, 10), field_ideals(rng, 5, 3)[:2]]
    )
    name = rng.choice([None, None, None, "positive_normalizer", "positive_unit_group"])
    yield f"the {name} for {ideals}, typed again"
    G = getattr(ShimuraGamma0(*ideals), name)() if name else ShimuraGamma0(*ideals)
    H, F = retyped(rng, G), G.quaternion_algebra().base_ring()
    p = good_prime(rng, ZZ((F(1) * ideals[0] * ideals[1]).norm()) if F is QQ else 1)
    prime, d = p if F is QQ else F.primes_above(p)[0], rng.choice([-3, -4, -7, -8, -19, -20, -24])
    assert H.is_arithmetic() and H.invariant_trace_field() is G.invariant_trace_field()
    assert F is not QQ or H.invariant_quaternion_algebra().discriminant() == ideals[0]
    assert H._recognition.eichler.area() == G.area()
    # With an involution at 2 it may be the group of a smaller order too, with other CM points.
    same = H._recognition.eichler.index == G._family.index

    def answers(K):
        try:
            polynomial = K.hecke_polynomial(prime)
        except ValueError as error:
            polynomial = str(error)
        return same and (polynomial, len(K.cm_points(d)))

    assert (name or same) and answers(G) == answers(H)
    for point, x in H.cm_points(d)[:2]:
        assert point in H.dirichlet_domain() and x.reduced_trace() ** 2 - 4 * x.reduced_norm() == d


def congruence_operators(rng):
    """Gamma_H, in the matrices or in a division algebra, against modular symbols."""
    D = rng.choice([1, 1, 1, 6, 10])
    N = rng.choice([N for N in range(5, 30 if D == 1 else 10) if ZZ(N).gcd(D) == 1])
    units, p = [rng.choice([1, *ZZ(N).coprime_integers(N)])], good_prime(rng, D * N)
    yield f"the operator of {p} for the discriminant {D}, the level {N} and the units {units}"
    if D > 1:
        G, units = ShimuraGamma0(D).congruence_subgroup(N, "gamma1"), [1]
    else:
        G = FuchsianGroup(GammaH(N, units))
    expected = classical_polynomial(D, N, units, p)
    assert G.hecke_polynomial(p) == expected and G.hecke_matrix(p).charpoly() == expected**2
    if units == [1] or ZZ(N).is_prime_power():  # else conjugates may differ in which T_p they mean
        assert retyped(rng, G).hecke_polynomial(p) == expected


def triangles_by_their_matrices(rng):
    orders, _ = triangle_orders(rng, 8)
    yield f"the arithmetic of the triangle group {orders}"
    G = TriangleGroup(*orders)
    H = G.subgroup(G.gens()[1:])  # which does not know its orders
    fields = [K.invariant_trace_field() for K in (G, H)]
    assert G.is_arithmetic() == H.is_arithmetic() and fields[0].degree() == fields[1].degree()


# ----- an exercise


def what_it_is(G, D, rng):
    if G.quaternion_algebra().base_ring().degree() > 4:
        return
    try:
        F = G.invariant_trace_field()
    except ValueError as error:
        assert "elementary" in str(error) and D._polygon.gluing.shape.characteristic >= 0, error
        return
    assert G.invariant_quaternion_algebra().base_ring() is F
    H = G.subgroup(D.generators())
    assert H.is_arithmetic() == G.is_arithmetic() <= (D.area() < Infinity)
    assert H.invariant_trace_field().degree() == F.degree()
    if not G.is_arithmetic() or D.area() > 25:
        return
    p = rng.choice([5, 7, 11, 13, 17])
    prime, norm = (p, p) if F is QQ else (P := F.primes_above(p)[0], P.norm())
    try:
        if norm < 1000:
            square, polynomial = G.hecke_matrix(prime).charpoly(), G.hecke_polynomial(prime)
            assert square == polynomial**2 and polynomial.degree() == G.genus()
            roots = polynomial.radical().roots(CC, multiplicities=False)
            assert all(abs(root) ** 2 < 4 * norm + 1e-3 for root in roots)
    except ValueError as error:
        assert any(cause in str(error) for cause in CAUSES), error


EXERCISES = [what_it_is]
DRAWS = {modular_residues: 1.5, quaternion_residues: 0.7}
TRIALS = {
    levels: 1,
    eichler_groups_in_disguise: 1.5,
    congruence_operators: 0.5,
    triangles_by_their_matrices: 0.4,
}
