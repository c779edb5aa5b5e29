"""The sections on what users call after the domain. None of them needs the peer."""

from __future__ import annotations

import pickle
import re
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count
from typing import Any

import numpy as np
import sage.all
from algebras import field_of
from sage.all import RDF, SL2Z, Gamma, Gamma0, Gamma1
from timing import after, short, table, timed

import sage_fuchsian
from sage_fuchsian import (
    FuchsianGroup,
    ShimuraCuspForms,
    ShimuraGamma0,
    TriangleGroup,
    hilbert_newforms,
)
from sage_fuchsian.hecke.curves._shimura import _curve

MODULAR = [[[0, -1], [1, 0]], [[0, -1], [1, 1]]]


def solved(make: Callable[[], FuchsianGroup]) -> Callable[[], FuchsianGroup]:
    """A function that makes a group with its domain."""
    return lambda: make().dirichlet_domain().group()


def peak(call: Callable[[], Any]) -> float:
    """The most bytes that Python and NumPy hold for a call."""
    tracemalloc.start()
    call()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return float(size)


def congruence(field: str, ramified: int, level: int, kind: str = "principal") -> FuchsianGroup:
    """A congruence subgroup, for primes above two integers; or above 1, for none."""
    F = field_of(field)
    D, N = (F.primes_above(p)[0] if p > 1 else F.ideal(1) for p in (ramified, level))
    return ShimuraGamma0(D).congruence_subgroup(N, kind)


def _modular_action(degree: int) -> list:
    """Random permutations of orders 2 and 3, for the generators ``MODULAR``."""
    points = np.random.default_rng(0).permutation(degree)
    first, second = np.empty(degree, dtype=int), np.arange(degree).reshape(-1, 3)[:, [1, 2, 0]]
    first[points] = points.reshape(-1, 2)[:, ::-1].ravel()
    return [first + 1, second.ravel() + 1]


def covers(*_: Any) -> Iterator[str]:
    """Subgroups that are found by their cosets"""
    rows = []
    for name, make in [
        ("Gamma(59)", lambda: FuchsianGroup(Gamma(59))),
        ("Gamma1(397)", lambda: FuchsianGroup(Gamma1(397))),
        ("Q(sqrt 2), principal of norm 47", lambda: congruence("y^2-2", 2, 47)),
        (
            "Discriminant 6, gamma0 of level 30011",
            lambda: ShimuraGamma0(6).congruence_subgroup(30011, "gamma0"),
        ),
        (
            "Its normalizer, principal of level 29",
            lambda: ShimuraGamma0(6).positive_normalizer().congruence_subgroup(29),
        ),
        ("The Hurwitz curve of norm 71", lambda: congruence("y^3+y^2-2*y-1", 1, 71)),
        (
            "The Hurwitz group, gamma0 of norm 100003",
            lambda: congruence("y^3+y^2-2*y-1", 1, 100003, "gamma0"),
        ),
        (
            "A random cover of the modular group",
            lambda: FuchsianGroup(MODULAR).cover(_modular_action(60000)),
        ),
    ]:
        time, area = timed(lambda make=make: make().dirichlet_domain().area())
        level = sage.all.next_prime(int(3 * area))
        reference = timed(lambda level=level: ShimuraGamma0(6, level).dirichlet_domain().area())[0]
        rows.append([name, area, time, time / reference])
    yield table(["Group", "Area", "Seconds", "In Eichler orders over Q of that area"], rows)


def geodesics(*_: Any) -> Iterator[str]:
    """Systoles and length spectra"""
    rows = []
    for name, make in [
        *((f"Discriminant {d}", lambda d=d: ShimuraGamma0(d)) for d in (447, 4497, 45039, 450021)),
        *((f"Gamma0({n})", lambda n=n: FuchsianGroup(Gamma0(n))) for n in (330, 1290)),
        ("The Hurwitz curve of genus 118", lambda: congruence("y^3+y^2-2*y-1", 1, 3)),
        ("TriangleGroup(5, 7, 11)", lambda: TriangleGroup(5, 7, 11)),
    ]:
        time, (area, found) = after(solved(make), lambda G: (G.area(), G.systole()), 3)
        rows.append([name, area, f"{float(found):.4f}", found.multiplicity, time])
    yield table(["Group", "Area", "Systole", "Geodesics", "Seconds"], rows)
    rows, modular = [], FuchsianGroup(SL2Z)
    for cutoff in 10, 12, 14:
        time, spectrum = timed(lambda cutoff=cutoff: modular.length_spectrum(cutoff))
        size = peak(lambda cutoff=cutoff: modular.length_spectrum(cutoff))
        total = int(sum(entry.multiplicity for entry in spectrum))
        rows.append([cutoff, total, time, 1000 * time / total, size / 1024 / total])
    yield "The length spectrum of the modular group:"
    yield table(["Cutoff", "Geodesics", "Seconds", "For each, ms", "For each, KiB"], rows)


def outputs(*_: Any) -> Iterator[str]:
    """Vertices, matrices and polynomials"""
    make = solved(lambda: ShimuraGamma0(60022))
    domain = timed(make)[0]
    vertices = after(make, lambda G: G.dirichlet_domain().vertices(), 5)[0]
    matrices = after(make, lambda G: [g.matrix(RDF) for g in G.gens()], 5)[0]
    yield (
        f"For discriminant 60022, ``vertices()`` takes {short(vertices / domain)} times as long as "
        f"the domain, and ``matrix(RDF)`` of all the generators {short(matrices / domain)} times."
    )
    rows = []
    for D, N in (6002, 1), (6, 1499), (1, 2 * 997):
        G, p = ShimuraGamma0(D, N), 5
        matrix, polynomial = (
            timed(lambda f=f, p=p: f(p))[0] for f in (G.hecke_matrix, G.hecke_polynomial)
        )
        rows.append([D, N, G.genus(), matrix, polynomial, polynomial / matrix])
    yield "The Hecke operator at 5. The last curve has many old forms."
    yield table(["Discriminant", "Level", "Genus", "Matrix, s", "Polynomial, s", "Ratio"], rows)


# The calls, by the smaller value of n. The manual's page on speed says what their names stand for.
CALLS = {
    10: """
        G.dirichlet_domain(1/7 + I); G.signature(); G.signature("formula"); G.area(); G.genus()
        G.ncusps(); G.is_finite(); G.order(); G.cardinality(); G.one(); G.gens(); G.gen(); G.ngens()
        G.some_elements(); G.random_element(10 * n); G.quaternion_algebra(); G.quaternion_order()
        G.as_finitely_presented_group(); G.subgroup(G.gens()).signature(); H.index_in(K)
        H.coset_reps(K); K.congruence_subgroup(level, "gamma0").signature("domain")
        G.systole()
        G.length_spectrum(4); G.positive_unit_group().signature(); G.atkin_lehner_element(2)
        G.atkin_lehner_group([2]).signature(); G.positive_normalizer().signature(); G.cm_points(-19)
        D.group(); D.center(); D.signature(); D.area(); D.nsides(); D.sides(); D.side_pairing()
        D.vertices(); D.cycles(); D.elliptic_elements(); C.parabolic_elements(); D.verify()
        D.presentation(); D.generators(); D.relations(); D.relations("sides"); D.word_problem(g)
        D.evaluate(word); D.reduce(1/3 + I / 10**n); D.reduce(points); D.closed_geodesic(s)
        D.to_json(); D.from_json(record); pickle.loads(pickle.dumps(D))
        g * g; g in G; g.is_one(); g.quaternion(); g.matrix(); g.matrix(RDF); g.isometry()
        g.acton(I); g.order(); g.multiplicative_order(); g.is_elliptic(); g.is_parabolic()
        g.is_hyperbolic(); g.fixed_points(); g.translation_length()
        O.quaternion_algebra(); O.basis(); O.discriminant(); O.is_maximal(); O.is_eichler()
        O.element_of_norm(10**n + 1); O.optimal_embedding(O_discriminant); O.local_splitting(5, n)
        shimura_groups(QQ, n); ShimuraGamma0(6, level).signature(); eichler_order(B, level)
        maximal_order(QuaternionAlgebra(-1, 10**(n // 5) + 1)); quaternion_order(B, O.basis())
        FuchsianGroup(Gamma0(level)).signature(); DirichletDomain(C.generators())
        G.short_elements(12); K.short_elements(4 + log(n)); g.isometric_circle(); G.is_abelian()
        G.is_commutative(); H.is_subgroup(K); M.cover(images).signature("domain")
        C.group().cusps()
        C.group().are_equivalent(1/7, 1/10**n); C.reduce(Cusp(1, 10**n)); R.list()
        D.presentation().hom(D.generators()); D.explore(path())
        ExteriorDomain(G.gens(), D.center()); E.center(); E.normalized_boundary(); E.reduce(g)
        E.normalized_basis(); E.area(); E.vertices()
    """,
    1: """
        G.hecke_matrix(5); G.hecke_polynomial(5); G.atkin_lehner_matrix(2); D.vertices(prec=100)
        D.generators("canonical"); D.verify(independent=True); D.plot(); O.unit_presentation()
        E.plot(); DirichletDomain(K).plot(tiles=3 + log(n))
        [(e.is_free(), e.endpoints(), e.geodesic()) for e in D.sides()]
        TriangleGroup(2, 3, 6 + 7 * n).signature("domain")
        survey(shimura_groups(QQ, n / 2), path())
        S.dimension(); (S.discriminant(), S.level(), S.weight()); S.new_subspace().dimension()
        S.hecke_matrix(5); S.hecke_polynomial(5); S.atkin_lehner_matrix(2); S.newforms()
        hilbert_newforms(next_prime(300 * n)); f.hecke_eigenvalue(next_prime(10**4 * n))
        f.hecke_eigenvalues(300 * sqrt(n))
        (f.base_field(), f.central_character(2), f.root_number())
        HilbertCuspForms(QuadraticField(5).prime_above(next_prime(40 * n)) * 4).dimension()
        (f.level(), f.degree(), f.hecke_eigenvalue_field(), f.atkin_lehner_eigenvalue(11))
        X.cusp_forms(); X.period_matrix(); X.equations(); ShimuraGamma0(14).j_invariant(30 * n)
        u(I / 10**n); u(points); u.power_series(I, 30 * n); u.plot(); (u.error(), u.weight())
        Y.hauptmodul(I, 2 * I, oo)(3 * I); belyi_map(star)
    """,
}
# The same for the calls that ask what a group is, or make one from tables or coordinates.
RECOGNITION = {
    1: """
        J.invariant_trace_field(); J.invariant_quaternion_algebra(); J.is_arithmetic()
        J.hecke_matrix(5); J.cm_points(-19); L.hecke_matrix(2)
        [TriangleGroup(2, 3, r).is_arithmetic() for r in range(7, 100 * n)]
        PolygonGroup(ideal, neighbours); TwoGeneratorGroup(3, 10**(10 * n), 10**(10 * n))
        SurfaceGroup(ring, [2] * len(ring), [0.3] * len(ring), 30).signature()
        W.length_spectrum(16 + 3.9 * log(n))
        W.cover(shuffles).systole()
    """,
    10: """
        FuchsianGroup(borel); K.congruence_subgroup(level, generators=units)
        V.normal_closure([V.0 * V.1 / V.0 / V.1, V.0^n, V.1^100])
        P.generalised_level(); P.cusp_width(0); P.is_congruence(); Q.is_congruence()
    """,
}
_paths = count()


def _borel(p: int) -> list:
    """Generators of the upper triangular matrices modulo a prime."""
    ring, u = sage.all.Zmod(p), sage.all.primitive_root(p)
    return [sage.all.matrix(ring, 2, m) for m in ([1, 1, 0, 1], [u, 0, 0, 1], [1, 0, 0, u])]


@cache
def _fixed(n: int) -> dict:
    """The names in the calls that hold no cache which matters."""
    level, G = sage.all.next_prime(12 * n), ShimuraGamma0(2 * sage.all.next_prime(300 * n))
    folder, D = tempfile.TemporaryDirectory(), G.dirichlet_domain()
    letters = np.random.default_rng(0).integers(1, G.ngens(), 10 * n).tolist()
    discriminants = (d for d in count(-19, -24) if sage.all.kronecker(d, level) == 1)
    return {
        **vars(sage.all),
        **{name: getattr(sage_fuchsian, name) for name in sage_fuchsian.__all__},
        **{"n": sage.all.ZZ(n), "level": level, "pickle": pickle, "word": letters},
        "record": D.to_json(),
        "points": np.random.default_rng(0).random((1000 * n, 2)).view(complex).ravel(),
        "O_discriminant": next(discriminants),
        "images": _modular_action(60 * n),
        "shuffles": [(np.random.default_rng(k).permutation(60 * n) + 1).tolist() for k in (0, 1)],
        "star": [[*range(2, 4 * n + 1), 1], [1], [4 * n, *range(1, 4 * n)]],
        "ideal": [sage.all.Infinity, *range(20 * n + 1)],
        "neighbours": [(0, 20 * n + 1), *((k, k + 1) for k in range(1, 20 * n, 2))],
        "ring": [(k, (k + 1) % (4 * n)) for k in range(4 * n)]
        + [(k, k + 2 * n) for k in range(2 * n)],
        "borel": _borel(sage.all.next_prime(300 * n)),
        "path": lambda: f"{folder.name}/{next(_paths)}",
    }


def _names(text: str, n: int) -> dict:
    """The names in a call. Its groups are new."""
    names = dict(_fixed(n))
    _curve.cache_clear()
    K, used = ShimuraGamma0(6), set(re.findall(r"\b[A-Za-z]\b", text))
    names.update(K=K, B=K.quaternion_algebra(), H=ShimuraGamma0(6, names["level"]))
    names["O"] = names["H"].quaternion_order()
    if used & set("GDgsE"):
        D = ShimuraGamma0(2 * sage.all.next_prime(300 * n)).dirichlet_domain()
        names.update(D=D, G=D.group())
    if used & set("gs"):
        names.update(g=D.evaluate(names["word"]), s=D.evaluate(names["word"][:3]))
    if used & set("Sf"):
        names.update(S=ShimuraCuspForms(6, sage.all.next_prime(150 * n)), f=hilbert_newforms(11)[0])
    if "E" in used:
        names["E"] = sage_fuchsian.ExteriorDomain(names["G"].gens(), names["D"].center())
    if "M" in used:
        names["M"] = FuchsianGroup(MODULAR)
    if "R" in used:
        names["R"] = FuchsianGroup(TriangleGroup(2, 3, n + 1).gens()[2:])
    if used & set("Xu"):
        names["X"] = ShimuraGamma0(2 * sage.all.next_prime(24 * n)).dirichlet_domain().group()
    if "u" in used:
        names["u"] = names["X"].cusp_forms()[0]
        names["u"](sage.all.I)
    if "Y" in used:
        names["Y"] = FuchsianGroup([[[1, 2], [0, 1]], [[1, 0], [-2, 1]]]).cover(names["star"][:2])
    if "C" in used:
        names["C"] = FuchsianGroup(Gamma0(300 * n)).dirichlet_domain()
    if "units" in text:
        names["units"] = [g.quaternion() for g in names["H"].gens()]
    makers = {
        "J": lambda: FuchsianGroup(g.matrix() for g in ShimuraGamma0(6, names["level"]).gens()),
        "L": lambda: FuchsianGroup(Gamma1(sage.all.next_prime(int(18 * n**0.5)))),
        "V": lambda: FuchsianGroup([[[1, 2], [0, 1]], [[1, 0], [2, 1]]]),
        "W": lambda: FuchsianGroup([[[25, 0], [0, 1]], [[13, 12], [12, 13]]]),
    }
    names.update({name: solved(makers[name])() for name in used & makers.keys()})
    if used & set("PQ"):
        names["P"] = FuchsianGroup(MODULAR).cover(_modular_action(600 * n))
        names["Q"] = FuchsianGroup(names["borel"])
    return names


def _listed(calls: dict[int, str]) -> list[tuple[str, int]]:
    texts = ((text, n) for n in calls for text in re.split(r"[;\n]", calls[n].strip()))
    return [(text.strip(), n) for text, n in texts]


def _at_two_sizes(calls: dict[int, str]) -> str:
    from sage.repl.preparse import preparse

    rows = []
    for text, scale in _listed(calls):
        code, times, sizes = compile(preparse(text), text, "eval"), [], []
        for n in scale, 10 * scale:
            times.append(after(partial(_names, text, n), partial(eval, code), 0.3)[0])
            if times[0] > 1e-3:
                sizes.append(peak(partial(eval, code, _names(text, n))))
        memory = sizes[1] / sizes[0] if len(sizes) == 2 else ""
        rows.append([f"``{text}``", *(1000 * t for t in times), times[1] / times[0], memory])
    return table(["Call", "Small, ms", "Large, ms", "Ratio", "Ratio of memory"], rows)


def recognition(*_: Any) -> Iterator[str]:
    """What a group is, and groups from tables and coordinates, at two sizes"""
    sage.all.libgap(1)  # so that GAP has started
    yield _at_two_sizes(RECOGNITION)


def methods(*_: Any) -> Iterator[str]:
    """Every public method at two sizes"""
    calls = _listed(CALLS) + _listed(RECOGNITION)
    G = ShimuraGamma0(6)
    subjects = (
        G,
        G.dirichlet_domain(),
        G.one(),
        sage_fuchsian.ExteriorDomain([], sage.all.I),
        G.quaternion_order(),
        G.dirichlet_domain().sides()[0],
        ShimuraCuspForms(6),
        hilbert_newforms(11)[0],
        G.cusp_forms(4)[0],
    )
    classes = [
        c for x in subjects for c in type(x).__mro__ if c.__module__.startswith("sage_fuchsian")
    ]
    public = {
        name for c in classes for name, f in vars(c).items() if name[0].islower() and callable(f)
    }
    public |= {name for name in sage_fuchsian.__all__ if name[0].islower()}
    if missing := [name for name in public if not any(f"{name}(" in text for text, _ in calls)]:
        raise SystemExit(f"no call of {missing}")
    yield _at_two_sizes(CALLS)
