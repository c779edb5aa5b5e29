"""Random groups of every family, each with what formulas say and with rewritings of it."""

from dataclasses import dataclass, field
from functools import cache
from math import prod

from sage.all import (
    AA,
    QQ,
    SL2Z,
    SR,
    ZZ,
    Gamma,
    Gamma0,
    Gamma1,
    GammaH,
    HyperbolicPlane,
    I,
    Infinity,
    NumberField,
    QuadraticField,
    QuaternionAlgebra,
    cos,
    gcd,
    kronecker,
    lcm,
    matrix,
    pari,
    pi,
    prime_range,
    sqrt,
    xgcd,
)

from sage_fuchsian import (
    FuchsianGroup,
    ShimuraGamma0,
    Signature,
    TriangleGroup,
    eichler_order,
    maximal_order,
    quaternion_order,
)

x = QQ["x"].gen()
S, T = matrix(QQ, [[0, -1], [1, 0]]), matrix(QQ, [[1, 1], [0, 1]])
PRIMES = prime_range(200)
# With weights: small fields; those with large units or class numbers; and high degrees.
FIELDS = {
    **dict.fromkeys([x**2 - x - 1, x**2 - 2, x**2 - 3, x**2 - x - 3, x**2 - x - 4, x**2 - 7], 12),
    **dict.fromkeys([x**2 - 10, x**2 - 15, x**2 - 46, x**2 - 79, x**2 - 94, x**2 - x - 57], 4),
    **dict.fromkeys([x**3 - x**2 - 2 * x + 1, x**3 - 3 * x - 1, x**3 - 4 * x - 1], 10),
    **dict.fromkeys([x**3 - x**2 - 9 * x + 10, x**3 - x**2 - 10 * x + 8], 3),
    **dict.fromkeys([x**4 - x**3 - 3 * x**2 + x + 1, x**4 - 6 * x**2 + 4, x**4 - 4 * x**2 + 1], 4),
    x**5 - x**4 - 4 * x**3 + 3 * x**2 + 3 * x - 1: 3,
    x**6 - 2 * x**5 - 4 * x**4 + 5 * x**3 + 4 * x**2 - 2 * x - 1: 2,
    x**7 - x**6 - 6 * x**5 + 4 * x**4 + 10 * x**3 - 4 * x**2 - 4 * x + 1: 1,
    x**8 - x**7 - 7 * x**6 + 6 * x**5 + 15 * x**4 - 10 * x**3 - 10 * x**2 + 4 * x + 1: 0.4,
    x**9
    - x**8
    - 8 * x**7
    + 7 * x**6
    + 21 * x**5
    - 15 * x**4
    - 20 * x**3
    + 10 * x**2
    + 5 * x
    - 1: 0.2,
}


@dataclass
class Case:
    """A group; what is known of it; and functions that write it in other ways."""

    text: str
    group: FuchsianGroup
    signature: Signature = None
    area: object = None
    rewritings: list = field(default_factory=list)
    discrete: bool = True


def size(rng, usual):
    """A bound that is mostly small, and now and then a hundred times the usual."""
    return usual * rng.choices([QQ((1, 4)), 1, 4, 100], [60, 35, 4.5, 0.5])[0]


# ----- over Q


def sages_signature(H):
    return Signature(H.genus(), [2] * H.nu2() + [3] * H.nu3(), H.ncusps())


def smooth(rng, bound, avoid=1):
    N, primes = ZZ(1), [p for p in PRIMES[: rng.choice([2, 4, 6, 40])] if avoid % p] or [199]
    for _ in range(16):
        if N * (p := rng.choice(primes)) <= bound and avoid % p:
            N *= p
    return N


def classical(rng):
    kind = rng.choice([Gamma0] * 7 + [Gamma1, Gamma, GammaH])
    N = smooth(rng, size(rng, 40)) if kind is Gamma0 else rng.randint(2, 6 if kind is Gamma else 13)
    H = GammaH(N, [rng.choice(ZZ(N).coprime_integers(N))]) if kind is GammaH else kind(N)
    case = Case(repr(H), FuchsianGroup(H), sages_signature(H))
    if kind is Gamma0:
        a, b = rng.choice([(1, rng.randint(1, 99)), (rng.randint(2, 9), 1), (4, -7), (2, 7)])
        a, b = (c * QQ(rng.randint(1, 30)) ** (2 * rng.randint(-9, 9)) for c in (a, b))
        case.rewritings.append(lambda: FuchsianGroup(QuaternionAlgebra(QQ, a, b), N))
    elif kind is not GammaH:
        name = "gamma1" if kind is Gamma1 else "principal"
        case.rewritings.append(lambda: FuchsianGroup([S, T]).congruence_subgroup(N, name))
    return case


def rational_ideals(rng, usual):
    bound = max(6 * size(rng, usual), 2)
    while True:
        primes = rng.sample(PRIMES[: rng.choice([3, 6, 12, 46])], 2)
        primes += rng.sample([p for p in PRIMES[:6] if p not in primes], rng.choice([0, 0, 0, 2]))
        if (phi := prod(p - 1 for p in primes)) <= bound:
            return prod(primes), smooth(rng, bound / phi, prod(primes))


def eichlers_signature(D, N):
    area = QQ(prod(p - 1 for p in D.prime_divisors())) * Gamma0(N).index() / 6
    counts = [
        prod(1 - kronecker(d, p) for p in D.prime_divisors()) * count
        for d, count in ((-4, Gamma0(N).nu2()), (-3, Gamma0(N).nu3()))
    ]
    genus = (area + 2 - QQ(counts[0]) / 2 - QQ(2 * counts[1]) / 3) / 2
    return Signature(ZZ(genus), [2] * counts[0] + [3] * counts[1])


def rewritten_algebra(rng, B):
    """The same algebra, with its constants mixed, and multiplied by squares and large units."""
    F, (a, b) = B.base_ring(), B.invariants()
    a, b = rng.choice([(a, b), (b, a), (a, -a * b), (a, b * (rng.randint(1, 9) ** 2 - 4 * a) or b)])
    units = [F(1)] if F is QQ else field_data(F.polynomial())[2]
    factors = [
        rng.choice(units) ** rng.choice([0, 1, -3, 25, -60])
        * (
            F(
                [rng.randint(-9, 9) for _ in range(F.degree())]
                if F is not QQ
                else rng.randint(1, 10**6)
            )
            or 1
        )
        / rng.choice([1, 1, 2, 15])
        for _ in range(2)
    ]
    return QuaternionAlgebra(F, a * factors[0] ** 2, b * factors[1] ** 2)


def rational_shimura(rng):
    D, N = rational_ideals(rng, 10)
    rewriting = lambda: FuchsianGroup(rewritten_algebra(rng, QuaternionAlgebra(D)), N)  # noqa: E731
    return Case(
        f"D = {D}, N = {N}", ShimuraGamma0(D, N), eichlers_signature(D, N), None, [rewriting]
    )


def atkin_lehner(rng):
    D, N = rational_ideals(rng, 14) if rng.random() < 0.5 else (1, smooth(rng, size(rng, 60)))
    powers = [p**e for p, e in ZZ(D * N).factor()]
    divisors = rng.sample(powers, rng.randint(min(1, len(powers)), len(powers)))
    G = ShimuraGamma0(D, N)
    case = Case(f"D = {D}, N = {N}, w = {divisors}", G.atkin_lehner_group(divisors))
    case.area = G.area() / 2 ** len(divisors)

    def as_books_print_it():
        matrices = [
            matrix([[m * xgcd(m, N // m)[1], -xgcd(m, N // m)[2]], [N, m]]) / sqrt(m)
            for m in divisors
        ]
        return FuchsianGroup([*G.gens(), *matrices])

    def as_quaternions():
        extra = [G.atkin_lehner_element(m) * rng.randint(1, 9) for m in divisors]
        return FuchsianGroup([g.quaternion() for g in G.gens()] + extra)

    case.rewritings = [as_books_print_it if D == 1 else as_quaternions] * (G.area() < 200)
    return case


# ----- over totally real fields


@cache
def field_data(polynomial):
    """The field, the area for the trivial ideals from PARI's zeta function, units and primes."""
    F = NumberField(polynomial, "a")
    area = abs(QQ(pari(polynomial).lfun(-1).bestappr(10**5))) * 4 / 2 ** F.degree()
    primes = [P for p in PRIMES[:20] for P in F.primes_above(p)]
    return F, area, list(F.units(proof=False)), sorted(primes, key=lambda P: P.norm())


def field_ideals(rng, usual, max_degree=10):
    polynomials = [f for f in FIELDS if f.degree() <= max_degree]
    F, area, _, primes = field_data(rng.choices(polynomials, [FIELDS[f] for f in polynomials])[0])
    bound = min(size(rng, usual), 400)
    for attempt in range(1000):
        count = (1 - F.degree() % 2) + rng.choice([0, 0, 2])
        chosen = rng.sample(primes[: rng.choice([6, 6, 12])], count + 2)
        level = [(P, e) for P in chosen[count:] if (e := rng.choice([0, 0, 1, 1, 2, 3]))]
        local = prod(P.norm() - 1 for P in chosen[:count])
        local *= prod(P.norm() ** (e - 1) * (P.norm() + 1) for P, e in level)
        if area * local <= bound * 1.02**attempt:
            break
    one = F.ideal(1)
    return prod(chosen[:count], start=one), prod((P**e for P, e in level), start=one), area * local


def with_an_index(rng, D, N, place):
    """The same ideals and place, over a polynomial whose ring is far from maximal."""
    F, scale = D.number_field(), QQ(rng.choice([2, 3, 5, 7, 15, 11, (1, 2), (3, 7)]))
    shift = rng.randint(-9, 9)
    K = NumberField(F.polynomial()((x - shift) / scale).monic(), "b")
    ideals = (
        K.ideal([c.polynomial()((K.gen() - shift) / scale) for c in J.gens()]) for J in (D, N)
    )
    return ShimuraGamma0(*ideals, place=place)


def shimura(rng):
    D, N, area = field_ideals(rng, 8)
    F = D.number_field()
    place = rng.randrange(F.degree())
    G = ShimuraGamma0(D, N, place)
    rewritings = [
        lambda: with_an_index(rng, D, N, rng.randrange(F.degree())),
        lambda: FuchsianGroup(rewritten_algebra(rng, G.quaternion_algebra()), N),
    ]
    return Case(f"{F.polynomial()}, D = {D}, N = {N}, place {place}", G, None, area, rewritings)


def normalizer(rng):
    D, N, _ = field_ideals(rng, 16, max_degree=6)
    place = rng.randrange(D.number_field().degree())
    name = rng.choice(["positive_unit_group", "atkin_lehner_group", "positive_normalizer"])
    G = getattr(ShimuraGamma0(D, N, place), name)()
    rewriting = lambda: getattr(with_an_index(rng, D, N, place), name)()  # noqa: E731
    return Case(
        f"{D.number_field().polynomial()}, D = {D}, N = {N}, {name}", G, rewritings=[rewriting]
    )


def suborder(rng):
    F = field_data(x**2 - x - 1)[0]
    D, f = rng.choice([(1, 2), (1, 3), (1, 4), (1, 5), (6, 2), (6, 3), (10, 2), (F.ideal(2), 2)])
    B = ShimuraGamma0(D).quaternion_algebra()
    basis = maximal_order(B).basis()
    generators = [f * y for y in basis] + [sum(rng.randint(0, 5) * y for y in basis)] * rng.randint(
        0, 1
    )
    h = B(1) + rng.randint(1, 5) * B.gen(0) + rng.randint(6, 9) * B.gen(2)
    h = h if h.reduced_norm() else B(1)
    rewriting = lambda: FuchsianGroup(quaternion_order(B, [h * y / h for y in generators]))  # noqa: E731
    return Case(
        f"{B}: {generators}", FuchsianGroup(quaternion_order(B, generators)), rewritings=[rewriting]
    )


# ----- congruence subgroups


def congruence(rng):
    D = rng.choice([1, 6, 6, 10, 14, 15])
    G, kind = ShimuraGamma0(D), rng.choice(["gamma0", "gamma0", "gamma1", "principal"])
    levels = range(2, {"gamma0": 24, "gamma1": 9, "principal": 6}[kind])
    levels = [*levels, *[13, 16, 17] * (kind == "gamma1")]  # these go by way of gamma0
    N = rng.choice([N for N in levels if gcd(N, D) == 1] or [1])
    H = {"gamma0": Gamma0, "gamma1": Gamma1, "principal": Gamma}[kind](N)
    if rng.random() < 0.3 and D > 1:
        W = G.positive_normalizer()
        area = W.area() * H.index() if kind == "gamma0" else None
        return Case(f"normalizer, D = {D}, {kind}({N})", W.congruence_subgroup(N, kind), None, area)
    case = Case(f"D = {D}, {kind}({N})", G.congruence_subgroup(N, kind))
    case.area = G.area() * H.projective_index()
    case.rewritings = [lambda: FuchsianGroup(G.gens()).congruence_subgroup(N, kind)]
    if kind == "gamma0":
        case.rewritings.append(lambda: FuchsianGroup(eichler_order(G.quaternion_algebra(), N)))
    return case


def triangle_orders(rng, most, cusps=True):
    """A hyperbolic triple whose field has at most a given degree."""
    while True:
        orders = [
            rng.choice([*range(2, 9), *range(2, 31), *[Infinity] * 3 * cusps]) for _ in range(3)
        ]
        finite = [m for m in orders if m is not Infinity]
        conductor = lcm([ZZ(m) for m in finite if m > 3])
        if sum(QQ((1, m)) for m in finite) < 1 and pari(2 * conductor).eulerphi() <= 2 * most:
            return orders, Signature(0, finite, 3 - len(finite))


def triangle(rng):
    orders, signature = triangle_orders(rng, rng.choices([3, 6, 12, 24], [60, 33, 6, 1])[0])
    rewriting = lambda: TriangleGroup(*rng.sample(orders, 3))  # noqa: E731
    return Case(f"{orders}", TriangleGroup(*orders), signature, None, [rewriting])


def triangle_cover(rng):
    """By Duque-Rosero and Voight, away from 2abc and the discriminant it has degree q + 1."""
    while True:
        orders, _ = triangle_orders(rng, 4, cusps=False)
        F = TriangleGroup(*orders).quaternion_algebra().base_ring()
        p, L = rng.choice(PRIMES[2:12]), lcm([ZZ(m) for m in orders if m > 3])
        twice_cosine = lambda m, F=F, L=L: (  # noqa: E731
            2 * F(pari.polchebyshev(L // m).sage({"x": F.gen() / 2})) if m > 3 else F(m - 2)
        )
        s, t, u = map(twice_cosine, orders)
        P = rng.choice(F.primes_above(p))
        residues = [P.residue_field()(c) for c in (s * s, t * t, u * u, s * t * u)]
        q = p ** lcm([1 if P.norm() == p else c.minpoly().degree() for c in residues])
        # An element of order above 5 rules out the groups of the regular solids.
        good = prod(orders) % p and s * s + t * t + u * u + s * t * u - 4 not in P
        if good and q < 30 and max(orders) > 5:
            break
    # An element of order m > 2 fixes two lines if m divides q - 1, and else none.
    G = TriangleGroup(*orders)
    case = Case(f"{orders}, {P}", G.congruence_subgroup(P, "gamma0"), None, G.area() * (q + 1))
    if 2 not in orders:
        cones = [m for m in orders if q % m == 1 for _ in range(2)]
        case.signature = Signature(
            ZZ((case.area + 2 - sum(1 - QQ((1, m)) for m in cones)) / 2), cones
        )
    return case


def cyclic_cover(rng):
    """The curve y^n = x^a (1 - x)^b, whose genus is classical, over a field of high degree."""
    n, steps = rng.randint(7, 60), [0]
    while 0 in steps or gcd([n, *steps]) > 1:
        a, b = rng.randrange(n), rng.randrange(n)
        steps = [a, b, (-a - b) % n]
    G = TriangleGroup(*(n // gcd(n, step) for step in steps))
    images = [[(t + step) % n + 1 for t in range(n)] for step in steps]
    genus = (n + 2 - sum(gcd(n, step) for step in steps)) // 2
    return Case(f"{n}, {steps}", G.cover(images), Signature(genus), 2 * genus - 2)


# ----- generators


def disguised(rng, matrices, radicals=True):
    """Other generators of a conjugate group, with scalars."""
    matrices = list(matrices)
    for _ in range(rng.choice([0, 2, 6]) * (len(matrices) > 1)):
        j, k = rng.sample(range(len(matrices)), 2)
        matrices[j] *= matrices[k] ** rng.choice([-1, 1, 2])
    matrices += [rng.choice(matrices) * rng.choice(matrices)] * rng.randint(0, 1)
    far = 10 ** rng.choice([1, 1, 3, 30])
    h = matrix(QQ, [[rng.randint(1, far), rng.randint(-far, far)], [0, rng.randint(1, 9)]]) * S
    h *= T ** rng.randint(-9, 9)
    matrices, scalars = [h * m / h for m in matrices], [1, -1, 6, QQ((1, 35))]
    if radicals and rng.random() < 0.15:
        scalars += [sqrt(2), 1 / sqrt(3), AA(11).sqrt(), 1 + sqrt(5)]
    elif radicals and rng.random() < 0.05:
        r = sqrt(rng.choice([2, 3, 10]))
        return [[[m[0, 0], m[0, 1] * r], [m[1, 0] / r, m[1, 1]]] for m in matrices]
    return [[c * e for e in m.list()] for m, c in zip(matrices, rng.choices(scalars, k=99))]


def permutation(rng, order, degree):
    """A random permutation whose order divides a given one."""
    points, image = rng.sample(range(degree), degree), {}
    while points:
        lengths = [d for d in ZZ(order).divisors() if d <= len(points)]
        cycle = [points.pop() for _ in range(rng.choice([*lengths, lengths[-1], lengths[-1]]))]
        image.update(zip(cycle, cycle[1:] + cycle[:1]))
    return image


def cycle_lengths(image, points):
    left = set(points)
    while left:
        cycle = [left.pop()]
        while image[cycle[-1]] != cycle[0]:
            cycle.append(image[cycle[-1]])
            left.remove(cycle[-1])
        yield len(cycle)


def by_permutations(rng):
    """A subgroup of a Hecke group, with its signature by Riemann and Hurwitz."""
    q = rng.choice([3, 3, 3, 4, 5, 6])
    width = {
        3: QQ(1),
        4: QuadraticField(2).gen(),
        5: (1 + QuadraticField(5).gen()) / 2,
        6: QuadraticField(3).gen(),
    }[q]
    generators = [S.change_ring(width.parent()), S * matrix([[1, width], [0, 1]])]
    degree = rng.randint(1, rng.choice([6, 6, 16]))
    images = [permutation(rng, order, degree) for order in (2, q)]
    cosets, queue, loops = {0: generators[0] ** 0}, [0], []
    for point in queue:
        for g, image in zip(generators, images):
            if image[point] in cosets:
                loops.append(cosets[point] * g / cosets[image[point]])
            else:
                cosets[image[point]] = cosets[point] * g
                queue.append(image[point])
    orders = [
        m // k for m, image in zip((2, q), images) for k in cycle_lengths(image, queue) if k < m
    ]
    cusps = len(list(cycle_lengths({k: images[1][images[0][k]] for k in queue}, queue)))
    area = len(queue) * (QQ((1, 2)) - QQ((1, q)))
    signature = Signature(
        ZZ((area + 2 - cusps - sum(1 - QQ((1, m)) for m in orders)) / 2), orders, cusps
    )
    matrices = disguised(rng, loops, radicals=q == 3 and len(loops) < 7)
    lists = [[image[k] + 1 for k in range(degree)] for image in images]
    rewritings = [lambda: FuchsianGroup(generators).cover(lists)]
    if len(loops) < 7:
        rewritings.append(lambda: in_another_model(rng, loops))
    if rng.random() < 0.3:
        return Case(f"{q}, {lists}", rewritings[0](), signature)
    return Case(f"{matrices}", FuchsianGroup(matrices), signature, None, rewritings)


def in_another_model(rng, matrices, **options):
    """The group of some real matrices, given for the disc or as Sage's isometries."""
    matrices, model = [matrix(SR, m) for m in matrices], rng.choice(["disc", "PD", "KM", "HM"])
    if model == "disc":
        cayley = matrix(SR, [[1, -I], [1, I]])
        matrices = [cayley * m * cayley.adjugate() * rng.choice([1, I, 2 + I]) for m in matrices]
        return FuchsianGroup(matrices, model="PD", **options)
    isometries = (HyperbolicPlane().UHP().get_isometry(m).to_model(model) for m in matrices)
    return FuchsianGroup(isometries, **options)


def reflections(rng):
    """The mirrors of a triangle with an ideal vertex."""
    p, q = rng.choice([(p, q) for p in range(2, 7) for q in range(3, 7)])
    walls = [matrix([[-1, 2 * side * cos(pi / m)], [0, 1]]) for side, m in ((-1, p), (1, q))]
    mirrors = rng.sample([*walls, matrix([[0, 1], [1, 0]])], 3)
    rewriting = lambda: in_another_model(rng, mirrors, orientation_preserving=True)  # noqa: E731
    matrices = disguised(rng, mirrors, radicals=False)
    G = FuchsianGroup(matrices, orientation_preserving=True)
    return Case(f"{matrices}", G, Signature(0, sorted([p, q]), 1), None, [rewriting])


def thin_or_elementary(rng):
    t, h = QQ((rng.randint(21, 90), 10)), matrix(QQ, [[rng.randint(2, 9), 0], [0, 1]])
    q = rng.randint(4, 9)
    matrices, signature = rng.choice(
        [
            ([T ** rng.randint(1, 9), T ** (10 ** rng.randint(1, 30))], Signature(0, [], 1, 1)),
            ([h**2, h**3], Signature(0, [], 0, 2)),
            ([h, S], Signature(0, [2, 2], 0, 1)),
            ([S * T], Signature(0, [3], 0, 1)),
            ([S, matrix([[1, t], [0, 1]])], Signature(0, [2], 1, 1)),
            ([matrix([[1, t], [0, 1]]), matrix([[1, 0], [t, 1]])], Signature(0, [], 2, 1)),
            ([T, matrix(QQ, [[0, -1], [3, 0]])], Signature(0, [2, 6], 1)),
            ([S, matrix([[1, 2 * cos(pi / q)], [0, 1]])], Signature(0, [2, q], 1)),
        ]
    )
    rational = all(m.base_ring() is QQ for m in matrices)
    other = disguised(rng, matrices) if rational else [m * rng.randint(1, 5) for m in matrices]
    return Case(
        f"{other}", FuchsianGroup(other), signature, None, [lambda: FuchsianGroup(matrices)]
    )


def word_subgroup(rng):
    """A few random words: no formula knows the group, so the second proof and rewritings judge."""
    G = rng.choice(
        [lambda: FuchsianGroup(SL2Z), lambda: ShimuraGamma0(6), lambda: TriangleGroup(2, 3, 7)]
    )()
    letters = [*G.gens(), *(~g for g in G.gens())]
    words = [
        prod(rng.choices(letters, k=rng.randint(1, 9)), start=G.one())
        for _ in range(rng.randint(1, 3))
    ]
    h, H = rng.choice(letters), G.subgroup(words)
    case = Case(
        f"{words} in {G}", H, rewritings=[lambda: G.subgroup([h * g / h for g in words[::-1]])]
    )
    if rng.random() < 0.2 and G.ncusps():
        case = Case(
            f"{case.text}, level 3", H.congruence_subgroup(3, rng.choice(["principal", "gamma0"]))
        )
    return case


def high_degree(rng):
    """A free product of cyclic groups, or a double cover, over a field too large for a table."""
    polynomial = x**2 - 1
    while not polynomial.is_irreducible():
        n, c = rng.randint(17, 24), rng.choice([1, 1, 2, 3, 10**4])
        polynomial = x**n - x ** rng.randrange(1, n) - c
    a = NumberField(polynomial, "a", embedding=max(polynomial.roots(AA, False))).gen()
    width = 1 + a ** rng.randint(1, 3)  # above 2, so there is a funnel
    G = FuchsianGroup([S.change_ring(a.parent()), matrix([[1, width], [0, 1]])])
    text = f"{polynomial}, {width}"
    if rng.random() < 0.5:
        return Case(text, G, Signature(0, [2], 1, 1))
    return Case(f"{text}, covered", G.cover([[2, 1], [1, 2]]), Signature(0, [], 2, 1))


def not_discrete(rng):
    t = QQ((rng.choice([k for k in range(1, 20) if k != 10]), 10))
    matrices = rng.choice(
        [
            [S, matrix([[1, t], [0, 1]])],
            [T, matrix(QQ, [[rng.randint(2, 9), 0], [0, 1]])],
            [matrix(QQ, [[2, 0], [0, 1]]), matrix(QQ, [[3, 0], [0, 1]])],
            [matrix(QQ, [[3, -4], [4, 3]])],
        ]
    )
    matrices = disguised(rng, matrices)
    return Case(f"{matrices}", FuchsianGroup(matrices), discrete=False)


DRAWS = {
    classical: 20,
    rational_shimura: 25,
    atkin_lehner: 9,
    shimura: 10,
    normalizer: 3,
    suborder: 1,
    congruence: 3,
    triangle: 3,
    triangle_cover: 1,
    cyclic_cover: 1,
    by_permutations: 8,
    reflections: 2,
    thin_or_elementary: 7,
    word_subgroup: 7,
    high_degree: 0.5,
    not_discrete: 3,
}
