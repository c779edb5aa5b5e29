"""One group, typed in two ways. The answers must agree, and so must the times, roughly."""

from time import process_time

from draws import S, T, field_data, field_ideals, permutation, rational_ideals, x
from sage.all import (
    QQ,
    SL2Z,
    ZZ,
    ArithmeticSubgroup_Permutation,
    Gamma,
    GammaH,
    I,
    Infinity,
    NumberField,
    QQbar,
    QuaternionAlgebra,
    arccosh,
    arcsinh,
    cosh,
    exp,
    latex,
    matrix,
    next_prime,
    sinh,
    sqrt,
)

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, Signature, TriangleGroup

RATIO = 20
BRIEF = 0.1  # seconds. Any shorter time counts as this: a new process is slow at its first steps


def assert_twins(*routes):
    results, times = [], []
    for route in routes:
        start = process_time()
        results.append(route())
        times.append(max(BRIEF, process_time() - start))
    assert all(result == results[0] for result in results), results
    assert max(times) <= RATIO * min(times), f"the routes took {times} seconds"


def by_domain(G):
    return G.dirichlet_domain().signature()


def two_polynomials(rng):
    D, N, _ = field_ideals(rng, 8, max_degree=6)
    F, size = D.number_field(), rng.choice([2, 9, 9, 10**3, 10**9])
    t = F(0)
    while t.minpoly().degree() < F.degree():
        t = F([rng.randint(-size, size) for _ in range(F.degree())]) / rng.choice([1, 2, 4, 6, 35])
    polynomial = t.minpoly() * rng.choice([1, t.minpoly().denominator(), -3])
    name = rng.choice(["positive_normalizer", "positive_unit_group", None, None])
    yield f"{F.polynomial()} as {polynomial}, D = {D}, N = {N}, {name}"
    K, in_powers = NumberField(polynomial, "b"), t.coordinates_in_terms_of_powers()
    others = [K.ideal([K(list(in_powers(c))) for c in J.gens()]) for J in (D, N)]

    def route(*ideals):
        G = ShimuraGamma0(*ideals)
        return by_domain(getattr(G, name)() if name else G)

    assert_twins(lambda: route(D, N), lambda: route(*others))
    assert latex(ShimuraGamma0(D, N)) == rf"\Gamma_0^{{{latex(D)}}}({latex(N)})"
    if rng.random() < 0.2:
        assert ShimuraGamma0(*others).dirichlet_domain().verify(independent=True)


def large_squares(rng):
    """Structure constants times squares that are hard to factor, high powers, and large units."""
    D, N = rational_ideals(rng, 6) if rng.random() < 0.5 else field_ideals(rng, 6, 4)[:2]
    B = ShimuraGamma0(D).quaternion_algebra()
    F, (a, b) = B.base_ring(), B.invariants()
    unit = 1 if F is QQ else rng.choice(field_data(F.polynomial())[2])
    hard = next_prime(rng.randrange(10**40)) * next_prime(rng.randrange(10**40))
    s, t = rng.choices([hard, 1 / hard, 2 ** rng.randint(5, 40), unit**80, F.gen() + 10**30], k=2)
    yield f"{B}, with the squares of {s} and {t}, and the level {N}"
    other = QuaternionAlgebra(F, a * s * s, b * t * t)
    assert_twins(*(lambda A=A: by_domain(FuchsianGroup(A, N)) for A in (B, other)))


def scaled_generators(rng):
    """Generators times large units, over a field that has them."""
    F, _, units, primes = field_data(rng.choice([x**2 - 46, x**2 - 94, x**2 - 79, x**2 - 3]))
    G = ShimuraGamma0(rng.choice(primes[:1]))
    G = rng.choice([G, G.positive_unit_group(), G.positive_normalizer()])
    plain = [g.quaternion() for g in G.gens()]
    exponents = [rng.randint(-9, 9) for _ in plain]
    yield f"{G} over {F.polynomial()}, with its generators times a unit to the powers {exponents}"
    scaled = [q * units[0] ** e for q, e in zip(plain, exponents)]
    assert_twins(*(lambda qs=qs: by_domain(FuchsianGroup(qs)) for qs in (plain, scaled)))


def sages_subgroups(rng):
    if rng.random() < 0.3:
        N = rng.randint(3, 24)
        yield f"the number of generators of Gamma({N})"
        G = FuchsianGroup(SL2Z).congruence_subgroup(N)
        return assert_twins(G.ngens, FuchsianGroup(Gamma(N)).ngens)
    if rng.random() < 0.3:
        N = ZZ(rng.randint(3, 150))
        H = GammaH(N, [rng.choice(N.coprime_integers(N))])
        yield f"{H}"
        formula = Signature(H.genus(), [2] * H.nu2() + [3] * H.nu3(), H.ncusps())
        return assert_twins(lambda: by_domain(FuchsianGroup(H)), lambda: formula)
    degree = rng.choice([rng.randint(1, 30), rng.randint(30, 900)])
    s, u = on_first_orbit(*(permutation(rng, order, degree) for order in (2, 3)))
    yield f"S2 = {s}, S3 = {u}"
    H = ArithmeticSubgroup_Permutation(S2=s, S3=u)
    images = [H.S2(), H.L()]
    assert_twins(
        lambda: by_domain(FuchsianGroup(H)),
        lambda: FuchsianGroup(H).signature(),
        lambda: by_domain(FuchsianGroup([S, T]).cover(images)),
    )
    if len(s) <= 30:
        G = FuchsianGroup(H)
        assert G.gens() == tuple(map(G, H.gens()))
    return None


def on_first_orbit(*permutations):
    """The lists of images, counted from 1, on the orbit of 0."""
    orbit, numbers = [0], {0: 1}
    for point in orbit:
        for p in permutations:
            if numbers.setdefault(p[point], len(orbit) + 1) > len(orbit):
                orbit.append(p[point])
    return [[numbers[p[point]] for point in orbit] for p in permutations]


def cyclic_covers(rng):
    """The curve y^n = x^a (x - 1)^b, from a triangle group and from Gamma(2)."""
    n = rng.randint(7, 300)
    steps = [1, b := rng.randint(1, n - 2), n - 1 - b]
    orders = [n // ZZ(n).gcd(step) for step in steps]
    yield f"the cyclic cover of degree {n} with the steps {steps}"
    images = [[(k + step) % n + 1 for k in range(n)] for step in steps]
    assert_twins(
        lambda: TriangleGroup(*orders).cover(images).signature(),
        lambda: Signature(by_domain(TriangleGroup(*[Infinity] * 3).cover(images)).genus),
    )


def mirrors_of_the_disc(rng):
    """An ideal polygon. The side from u to v has its centre at 2uv / (u + v)."""
    ends = sorted(QQ((k, 3)) for k in rng.sample(range(-9, 10), rng.randint(3, 6)))
    yield f"the mirrors of the ideal polygon {ends}"
    sides = list(zip(ends, ends[1:] + ends[:1]))
    real = [matrix([[a + b, -2 * a * b], [2, -a - b]]) for a, b in sides]
    mirrors = []
    for u, v in ([(t - I) / (t + I) for t in side] for side in sides):
        c = 2 * u * v / (u + v) if u + v else None
        mirror = [[I * u, 0], [0, I / u]] if c is None else [[c, -1], [1, -c.conjugate()]]
        mirrors.append(matrix(rng.choice([QQbar, I.parent()]), mirror) * rng.choice([1, -2]))
    options = {"orientation_preserving": True}
    assert_twins(
        lambda: FuchsianGroup(mirrors, model="PD", **options).gens(),
        lambda: tuple(FuchsianGroup(real, **options).gens()),
    )
    assert by_domain(FuchsianGroup(mirrors, model="PD", **options)) == Signature(0, [], len(ends))


def formulas(rng):
    """Entries with hyperbolic functions, and centres with roots."""
    c, n = rng.choice([2, 3, 1 + sqrt(2), QQ((7, 3))]), rng.choice([1, 2, -1])
    t, u = rng.choice([(arccosh(c), c + sqrt(c * c - 1)), (arcsinh(c), c + sqrt(c * c + 1))])
    p, q = (ZZ(rng.randint(2, 7)) ** QQ((1, rng.randint(2, 9))) for _ in range(2))
    centre = rng.choice([p / 7 + I * q, QQbar(p) / 7 + QQbar(I) * QQbar(q), (p + I * q) / 3])
    yield f"the translation by {2 * n * t}, and the centre {centre}"
    typed = rng.choice(
        [[exp(n * t), 0, 0, exp(-n * t)], [f(n * t) for f in (cosh, sinh, sinh, cosh)]]
    )
    lengths = (
        lambda m=m: FuchsianGroup([m]).gen(0).translation_length().mid()
        for m in (typed, [u**n, 0, 0, u**-n])
    )
    assert_twins(*lengths)
    G = FuchsianGroup([T**2, S * T**2 * S])
    assert_twins(*(lambda z=z: DirichletDomain(G, z).area() for z in (centre, centre.n())))


TRIALS = {
    two_polynomials: 3,
    large_squares: 1,
    scaled_generators: 0.3,
    sages_subgroups: 1.5,
    cyclic_covers: 0.5,
    mirrors_of_the_disc: 0.5,
    formulas: 0.5,
}
