"""Forms as functions, and what comes from them."""

import warnings
from functools import partial

import numpy as np
from examples import (
    assert_has_monodromy,
    assert_is_automorphic,
    first_forms,
    planar_triple,
)
from exercises import words
from expansions.surfaces import (
    cyclic_cover,
    discriminant,
    has_bits,
    klein,
    normalized,
    pillow,
    thin_torus,
)
from memory import assert_keeps_to
from sage.all import (
    QQ,
    SL2Z,
    EllipticCurve,
    Gamma0,
    I,
    Infinity,
    QuadraticField,
    exp,
    log,
    matrix,
    pari,
    pi,
    sqrt,
)

from sage_fuchsian import (
    FuchsianGroup,
    LimitError,
    ShimuraGamma0,
    belyi_map,
)

RHO, TEN = (1 + sqrt(-3)) / 2, QQ(10)


def functions(G, D, rng):
    """Nothing here is proved, so each result is checked by an identity that it did not use."""
    signature, prec = D.signature(), rng.choice([12, 53, 53, 90])
    if D.area() > 12:
        return words(G, D, rng)
    g, p = G.random_element(4), D.center().n(1000)
    z = p.real() + p.imag() * (rng.randint(-2000, 2000) + I.n(1000) * rng.randint(100, 9999)) / 1009
    weight = 2 * rng.randint(1, 1 + int(6 / D.area()))
    f = rng.choice(G.cusp_forms(weight, prec) or first_forms(G, prec))
    assert_is_automorphic(f, g, z)
    typed = z.real().exact_rational() + z.imag().exact_rational() * I * exp(TEN**-400)
    assert abs(f(typed) / f(z) - 1) <= 2.0 ** (2 - prec)
    series, w = f.power_series(z, 32), QQ((1, 8 * f.weight()))
    near = (z - w * z.conjugate()) / (1 - w)
    size = sum(abs(c) * w**n for n, c in enumerate(series))
    assert abs(f(near) / (1 - w) ** f.weight() - series.polynomial()(w)) <= size * 2.0 ** (8 - prec)
    x, size = complex(z), z.imag() ** (-f.weight() / 2)
    assert abs(f(np.array([x]))[0] - f(x)) <= size * 2.0 ** (10 - min(prec, 53)) or size > 1e200
    for c in rng.sample(G.cusps(), min(1, signature.cusps)):  # equivalent cusps differ by a scale
        a, b = (f.power_series(x, 4) for x in (c, g.acton(c)))
        assert abs(abs(a[2] * b[1]) - abs(a[1] * b[2])) <= abs(a[2] * b[1]) * 2.0 ** (4 - prec)
    if signature.genus == 0:
        marks = [*G.cusps(), *(e.fixed_points()[0] for e in D.elliptic_elements()), p, z, near]
        marks = rng.sample(marks, 3)
        t, s = G.hauptmodul(*marks, prec), G.hauptmodul(*marks[::-1], prec)
        other = z + z.imag() / 3
        assert [t(x) for x in marks] == [0, 1, Infinity], marks
        assert abs(t(g.acton(other)) * s(other) - 1) < 2.0 ** (3 - prec), marks
    elif signature.genus == 1:
        j, root = G.j_invariant(prec + 30), G.equations(prec + 30)[0].subs(y=0)[1, 0]
        expected = 256 * (root**2 + root + 1) ** 3 / (root**2 + root) ** 2
        assert abs(j - expected) <= (1 + abs(j)) * 2.0**-prec
    else:
        tau, found = G.period_matrix(prec), G.equations(prec)
        assert np.linalg.eigvalsh(np.array(tau, complex).imag).min() > 0
        if found[0].parent().ngens() > 2:
            point = [form(z) for form in G.cusp_forms(2, prec)]
            scale = max(map(abs, point))
            assert all(abs(F(point)) < scale ** F.degree() * 2.0 ** (12 - prec) for F in found)
        else:
            assert found[0].degree() == 2 * signature.genus + 1
    return None


def right_bits(G, D, rng):
    """A numerical result is the rounding of the same result at a higher precision."""
    if D.area() > 8:
        return words(G, D, rng)
    p, prec, genus = D.center().n(300), rng.randint(5, 70), G.genus()
    z = p.real() + p.imag() * (rng.randint(-2000, 2000) + I.n(300) * rng.randint(100, 9999)) / 1009
    special = [*G.cusps(), *(e.fixed_points()[0] for e in D.elliptic_elements())]
    centre, weight = rng.choice([z, *special]), 2 * rng.randint(1, 1 + int(6 / D.area()))

    def results(prec):
        f = (G.cusp_forms(weight, prec) or first_forms(G, prec))[0]
        found = [f(z), *f.power_series(centre, 12).padded_list(12), *G.period_matrix(prec).list()]
        if not genus:
            return [*found, G.hauptmodul(*[*special, p, p + p.imag() / 7][:3], prec)(z)]
        return found + [c for F in G.equations(prec) for _, c in sorted(F.dict().items())]

    found, better = results(prec), results(prec + 40)
    assert len(found) == len(better), (prec, weight)
    for k, (x, y) in enumerate(zip(found, better)):
        assert not x or abs(y.parent()(x) - y) <= abs(y) * 2.0 ** (1 - prec), (
            prec,
            weight,
            k,
            x,
            y,
        )
        assert x or abs(y) < max(map(abs, better)) * 2.0**-prec, (prec, weight, k, y)
    return None


def belyi_maps(G, D, rng):
    triple = planar_triple(rng, rng.randint(1, 7))
    assert_has_monodromy(belyi_map(triple), triple)


def typed_point(rng):
    """A point that one rounding would spoil."""
    c = rng.choice([pi, exp(1), log(3), sqrt(2) + pi / 7, sqrt(7)]) * QQ((rng.randint(1, 9), 7))
    small = TEN ** -rng.randint(1, 350)
    g = matrix([[1, rng.randint(-3, 3)], [0, 1]]) * matrix([[1, 0], [rng.randint(-3, 3), 1]])
    near = rng.choice([RHO, I]) + c * small
    return rng.choice(
        [
            c + I * small,
            c / small + I,
            (g[0, 0] * near + g[0, 1]) / (g[1, 0] * near + g[1, 1]),
            (exp(small) - 1) / small / 3 + c * I,
            c + I * TEN ** rng.randint(1, 15),
        ]
    )


def typed_points(rng):
    """The functions of the modular group, against Arb's."""
    G, prec, z = FuchsianGroup(SL2Z), rng.choice([20, 53, 100]), typed_point(rng)
    yield f"j and Delta at {z}, to {prec} bits"
    t, (f,) = G.hauptmodul(RHO, I, Infinity, prec), G.cusp_forms(12, prec)
    assert has_bits(t(z), klein(z), prec - 1)
    value = rng.choice([f, lambda z: f(np.array([z], dtype=object))[0]])(z)
    assert has_bits(value / f.power_series(Infinity, 2)[1], discriminant(z), prec - 3)
    # Next to an elliptic point, the second term is tiny and may need hundreds of bits more.
    is_plain = min(abs(klein(z) - k) for k in (0, 1)) > TEN**-60
    assert f.power_series(z, 2 if is_plain else 1)[0] == value
    marks = rng.sample([z, pi * I / 2, QQ((1, 5)) + 2 * I], 3)
    w = marks[rng.choice([0, 2])] + TEN ** -rng.randint(360, 500)
    yield f"the Hauptmodul with the marks {marks}, at {w}"
    assert has_bits(G.hauptmodul(*marks, prec)(w), normalized(*map(klein, (w, *marks))), prec - 1)


def high_in_a_cusp(rng):
    """A value, an error or a warning: never a silent 0 or infinity."""
    G, height = FuchsianGroup(Gamma0(rng.randint(1, 10))), TEN ** rng.randint(1, 25)
    ends = rng.sample([Infinity, QQ((1, 7)) + I], 2)
    function = rng.choice([first_forms(G)[0], G.hauptmodul(ends[0], 2 * I, ends[1])])
    yield f"{function}, at the height {height}"
    for z in height * I, np.array([complex(0, height)]):
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            try:
                value = function(z)
            except (OverflowError, RuntimeWarning):
                assert height > (10**17 if not isinstance(z, np.ndarray) else 10)
            else:
                value = value.item() if isinstance(value, np.ndarray) else value
                assert value is not Infinity and abs(value) and abs(value) / abs(value) == 1


def thin_shapes(rng):
    """In a family of cyclic covers, a thin curve has equations of the same shape as a thick one."""
    degree, steps = rng.choice(
        [(4, (1, 1, 1)), (4, (1, 1, 3)), (5, (1, 1, 1)), (5, (1, 4, 2)), (6, (1, 1, 1))]
        + [(7, (1, 2, 3)), (7, (1, 2, 3)), (7, (1, 6, 2)), (8, (1, 1, 4)), (9, (1, 2, 4))]
    )
    t = QQ((1, rng.randint(20, 200) if degree > 4 else rng.randint(20, 4000)))
    yield f"the cover of degree {degree} with the steps {steps} of the quadrilateral {t}"
    expected = [F.degree() for F in cyclic_cover(QQ((2, 7)), degree, steps).equations()]
    try:
        assert [F.degree() for F in cyclic_cover(t, degree, steps).equations()] == expected
    except LimitError as error:
        assert "max_prec" in str(error) and 1 / t > 200, error


def thin_functions(rng):
    """On both sides of a neck, arrays agree with single points."""
    t = QQ((1, rng.randint(10, 2000)))
    marks = rng.sample([Infinity, 0, t, 1, 2 * I, t * I], 3)
    yield f"the Hauptmodul of the quadrilateral {t}, with the marks {marks}"
    function = pillow(t).hauptmodul(*marks)
    z = [complex(rng.uniform(0.2, 0.8), rng.uniform(0.4, 1)) * size for size in (1, float(t))]
    assert np.allclose(function(np.array(z)), [complex(function(w)) for w in z], 1e-9, 0)


def numerical_memory(rng):
    """The peak memory of a method, or of a later call, under a small limit."""
    n, limit = rng.randint(1, 10), rng.randint(2, 6) * 10**7
    turn = [*range(2, 4 * n + 1), 1]

    def later(call, max_memory):
        return call(FuchsianGroup(Gamma0(11)).cusp_forms(max_memory=max_memory)[0])

    methods = {
        "thin torus": lambda: thin_torus(300 * n).j_invariant,
        "thinner torus": lambda: thin_torus(2000 + 300 * n).cusp_forms,
        "weight": lambda: partial(FuchsianGroup(SL2Z).cusp_forms, 100 * n),
        "precision": lambda: partial(ShimuraGamma0(14).j_invariant, 100 * n),
        "periods": lambda: FuchsianGroup(Gamma0(11 + 10 * n)).period_matrix,
        "equations": lambda: FuchsianGroup(Gamma0(31 + 6 * n)).equations,
        "hauptmodul": lambda: partial(pillow(QQ((1, 3**n))).hauptmodul, Infinity, 1, 2 * I),
        "belyi": lambda: partial(belyi_map, [turn, sorted(turn), [4 * n, *range(1, 4 * n)]]),
        "terms": lambda: partial(later, lambda f: f.power_series(I, 100 * n)),
        "array": lambda: partial(later, lambda f: f(np.full(10**5 * n, 1j))),
    }
    name = rng.choice(sorted(methods))
    yield f"{name} of size {n}, within {limit} bytes"
    belyi_map(["(1,2)", "(2,3)", "(1,2,3)"])  # so that the libraries are loaded
    thin_torus(2).j_invariant()
    assert_keeps_to(limit, methods[name]())


def large_units(rng):
    """A group over a field with a large unit has the curve that it has over the rationals."""
    field = QuadraticField(rng.choice([46, 94, 151, 211, 331, 631]))
    level = rng.choice([11, 14, 15])
    unit = field.units()[0] ** rng.choice([-2, 2, 4])
    yield f"Gamma0({level}), conjugated by the unit {unit} of {field}"
    h = matrix(field, [[unit, rng.randint(0, 3)], [0, 1]])
    G = FuchsianGroup([h * g.matrix() / h for g in Gamma0(level).gens()])
    j = EllipticCurve(f"{level}a1").j_invariant()
    assert abs(G.j_invariant() / j - 1) < 2.0**-50
    z = G.dirichlet_domain().center().n(1000)
    assert_is_automorphic(G.cusp_forms(4)[0], G.random_element(3), z + z.imag() / 3)


def assigned_variables(rng):
    """The values that a user has given to variables of GP change nothing."""
    triple, names = planar_triple(rng, rng.randint(3, 6)), rng.sample("xxxxyyatzw", 3)
    yield f"the Belyi map of {triple}, with values for {names}"
    for name in names:
        pari(f"{name} = {rng.randint(0, 5)}")
    try:
        phi = belyi_map(triple)
    finally:
        for name in names:
            pari(f"{name} = '{name}")
    assert_has_monodromy(phi, triple)


EXERCISES = [
    functions,
    right_bits,
    belyi_maps,
]
TRIALS = {
    typed_points: 0.5,
    high_in_a_cusp: 0.2,
    thin_shapes: 0.12,
    thin_functions: 0.1,
    numerical_memory: 0.2,
    large_units: 0.1,
    assigned_variables: 0.15,
}
