"""Forms as functions, and what comes from them."""

import numpy as np
from examples import (
    assert_has_monodromy,
    assert_is_automorphic,
    first_forms,
    planar_triple,
)
from exercises import words
from sage.all import (
    QQ,
    I,
    Infinity,
)

from sage_fuchsian import (
    belyi_map,
)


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
    series, w = f.power_series(z, 40), QQ((1, 8 * f.weight()))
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


EXERCISES = [
    functions,
    right_bits,
    belyi_maps,
]
TRIALS = {}
