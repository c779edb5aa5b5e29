"""The section on forms as functions, with one power series at the centre as its baseline."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import ceil, log
from typing import Any

import numpy as np
from calls import solved
from sage.all import Permutation
from scipy.linalg import lu_factor, lu_solve
from timing import after, table, timed

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, belyi_map
from sage_fuchsian.expansions._automorphy import WeightedNet
from sage_fuchsian.expansions._basis import random_forms
from sage_fuchsian.runtime._limits import Limits
from sage_fuchsian.surface._polygon import FloatPolygon

DIGITS = 12
MOST_TERMS = 6000  # of the baseline


def terms_of_one_series(domain: DirichletDomain) -> tuple[int, float]:
    """The terms that one series needs on the whole domain, and the radius of that in the disc."""
    radius = float(max(map(abs, domain.vertices("PD"))))
    return ceil(DIGITS * log(10) / -log(radius)), radius


def one_series(group: FuchsianGroup) -> float:
    """
    Find a form of weight 2 as one power series, by the linear method of Voight and Willis.

    A circle round the domain is sampled and reduced, and Cauchy's formula gives a dense system. One
    step of inverse iteration finds a vector of its kernel. Return the residual.
    """
    domain = group.dirichlet_domain()
    (terms, radius), polygon = terms_of_one_series(domain), FloatPolygon(domain._polygon)
    w = radius * np.exp(2j * np.pi * np.arange(terms) / terms)
    images, slopes, circles = w.copy(), np.ones(terms, dtype=complex), polygon.circles
    for moving, edges in polygon.reduce(images):
        slopes[moving] *= circles.kappa[edges] / (images[moving] - circles.centre[edges]) ** 2
    system = np.vander(images / radius, terms, increasing=True) * slopes[:, None]
    system[abs(system) < 1e-30] = 0
    system = np.fft.fft(system, axis=0) / terms - np.eye(terms)
    form = lu_solve(lu_factor(system), np.ones(terms))
    return abs(system @ form).max() / abs(form).max()


def many_patches(group: FuchsianGroup) -> int:
    """Find a form of weight 2 in doubles, as the package starts. Return the number of patches."""
    net = WeightedNet(FloatPolygon(group.dirichlet_domain()._polygon), 2, 1, Limits())
    forms, residual, _ = random_forms(net, 1, Limits())
    if residual > 10.0 ** (1 - DIGITS) * abs(forms).max():
        raise SystemExit(f"a form of {group} has the residual {residual}")
    return len(net)


def functions(*_: Any) -> Iterator[str]:
    """Forms as functions"""
    rows = []
    for D in 26, 74, 142, 358, 1202, 12014, 120034:
        G = solved(partial(ShimuraGamma0, D))()
        time, patches = timed(partial(many_patches, G))
        terms, other = terms_of_one_series(G.dirichlet_domain())[0], ["", ""]
        if terms <= MOST_TERMS:
            baseline, residual = timed(partial(one_series, G))
            if residual > 10.0 ** (1 - DIGITS):
                raise SystemExit(f"one series has the residual {residual} for {G}")
            other = [baseline, baseline / time]
        area = float(G.area())
        rows.append([D, G.genus(), patches, time, 1000 * time / area, terms, *other])
    header = ["Discriminant", "Genus", "Patches", "Seconds", "Over area, ms"]
    yield table([*header, "One series: terms", "Its seconds", "Ratio"], rows)
    rows = []
    for D, call in [
        (1202, "cusp_forms()"),
        (35, "cusp_forms(prec=333)"),
        (35, "cusp_forms(12)"),
        (614, "period_matrix()"),
        (119, "equations()"),
        (358, "equations()"),
        (14, "j_invariant(1000)"),
    ]:
        make = solved(partial(ShimuraGamma0, D))
        time = after(make, lambda G, call=call: eval(f"G.{call}"), 10)[0]
        rows.append([D, make().genus(), f"``{call}``", time])
    yield "Whole calls, with all their bits and checks:"
    yield table(["Discriminant", "Genus", "Call", "Seconds"], rows)
    rows = []
    for first, second in [
        ("(1,2,3,4)(5)", "(1,5)"),
        ("(1,2)(3,4)(7)", "(2,3,5)(4,6,7)"),
        ("(1,6,5,4,3,2,7,8,9)", "(2,9,8,7)"),
        ("(3,8)(4,7)(5,6)(9)", "(1,6,2,9,8,4)(5,7)"),
    ]:
        a, b = Permutation(first), Permutation(second)
        time, found = timed(partial(belyi_map, triple := [a, b, (a * b).inverse()]))
        types = ", ".join("".join(map(str, s.cycle_type())) for s in triple)
        rows.append([len(a), types, found.base_ring().degree(), time])
    yield "``belyi_map``, from the permutations to the checked function:"
    yield table(["Degree", "Cycle types", "Degree of the field", "Seconds"], rows)
