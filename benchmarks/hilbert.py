"""
Check Hilbert newforms against published tables, which are not part of this project.

The folder holds JSON files that each state their source and their encoding: elliptic-curves.json,
dimensions.json, traces.json, newforms.json, magma-logs.json and powerful-levels.json.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache, reduce
from math import log2
from multiprocessing import Pool
from operator import getitem
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from sage.all import QQ, NumberField, prod

from sage_fuchsian import HilbertCuspForms, LimitError, ShimuraCuspForms, hilbert_newforms
from sage_fuchsian.fields._classes import narrow_classes
from sage_fuchsian.hecke.engine._modular import lifted, multiplied

RIGHT, WRONG = "right", "WRONG"
MEMORY = "out of reach: the space is above the limit on memory"
SKIPPED = "not run: the space is above --max-dimension"
Outcomes = Iterator[tuple[str, str]]  # a row, and what came of it
POLYNOMIALS = {
    "5.5.14641.1": "w^5 - w^4 - 4*w^3 + 3*w^2 + 3*w - 1",
    "3.3.49.1": "w^3 - w^2 - 2*w + 1",
}


@cache
def field_of(polynomial: tuple | str) -> Any:
    """The field of some coefficients, or of a text."""
    given = list(polynomial) if isinstance(polynomial, tuple) else polynomial.replace("x", "w")
    return NumberField(QQ["w"](given), "w")


def ideal_of(field: Any, *generators: Any) -> Any:
    """The ideal of some polynomials in w."""
    return field.ideal([field(QQ["w"](g)) for g in generators])


def factored(field: Any, factors: list) -> Any:
    """An ideal from the rows [norm, p, g, exponent]."""
    return prod((ideal_of(field, p, g) ** e for _, p, g, e in factors), field.ideal(1))


def exact_prime(level: Any) -> Any:
    """A prime that divides a level exactly once, or ``None``."""
    return next((p for p, e in level.factor() if e == 1), None)


def quadratic(d: int) -> Any:
    """The field of a squarefree integer, with a generator of its integers."""
    return field_of(((1 - d) // 4, -1, 1) if d % 4 == 1 else (-d, 0, 1))


def verdict(right: bool) -> str:
    """The outcome of a comparison."""
    return RIGHT if right else WRONG


def curves(table: dict, options: argparse.Namespace) -> Outcomes:
    """The eigenvalues of each curve, at good primes and bad, are those of one rational newform."""
    field = field_of(tuple(table["poly"]))
    primes = [ideal_of(field, p, g) for _, p, g, *_ in table["primes"]]
    for row in table["levels"]:
        level = factored(field, row["factors"])
        rational = [f for f in hilbert_newforms(level) if f.degree() == 1]
        found = list(zip(*([f.hecke_eigenvalue(p) for f in rational] for p in primes)))
        for curve in row["forms"]:
            name = f"{table['label']}-{row['label']}-{curve['iso']}"
            yield name, verdict(tuple(curve["ap"]) in found)


def dimensions(table: dict, options: argparse.Namespace) -> Outcomes:
    """The whole and the new dimension; and those on a curve, of the forms new at one prime."""
    field = field_of(tuple(table["poly"]))
    wholes = {factored(field, row[1]): row[2] for row in table["levels"]}
    for (level, whole), (label, _, _, new) in zip(wholes.items(), table["levels"]):
        for k, weight in enumerate((2, 4, 6, 8)):
            right = both_dimensions(HilbertCuspForms(level, weight)) == (whole[k], new[k])
            if (p := exact_prime(level)) is not None:
                expected = whole[k] - 2 * wholes[level / p][k], new[k]
                right &= both_dimensions(ShimuraCuspForms(p, level / p, weight)) == expected
            yield f"{table['label']}-{label}, weight {weight}", verdict(right)


def both_dimensions(space: ShimuraCuspForms) -> tuple[int, int]:
    """That of a space and of its new subspace."""
    return space.dimension(), space.new_subspace().dimension()


def traces(table: dict, options: argparse.Namespace) -> Outcomes:
    """The traces on the whole space."""
    field = field_of((-int(table["label"].split(".")[2]), 0, 1))
    for n, weight, values in table["rows"]:
        name = f"{table['label']}, level {n}, weight {weight}"
        if (space := HilbertCuspForms(field.ideal(n), weight)).dimension() > options.max_dimension:
            yield name, SKIPPED
            continue
        try:
            yield name, verdict({m: trace(space, int(m)) for m in values} == values)
        except LimitError:
            yield name, MEMORY


def trace(space: ShimuraCuspForms, m: int) -> int:
    """
    The trace of an operator where the central character is trivial, as the table has it.

    That is the mean of its traces after the operators of the centre. It takes far fewer primes
    than the whole polynomial, so this reaches into the package.
    """
    forms, factors = space._forms, space._factors(m)
    if not space.dimension():
        return 0
    level = forms.field.product(forms.algebra.factors)
    ideals = [forms.field.prime(ideal) for ideal in narrow_classes(forms.field, level)[1:]]
    wide = forms.field.bnf.bnf_get_no() > 1
    centre = [((forms.algebra.double_coset("S", ideal), 1),) for ideal in ideals if wide]

    def total(modulus: int) -> list[float]:
        traces = []
        for part in forms.module.reductions(forms.module.involutions(factors), modulus):
            projection = sum(map(part.matrix, centre), np.eye(part.dimension))
            operator = forms.module.matrix_on(part, factors)
            traces.append(np.trace(multiplied(modulus, projection, operator)))
        return [sum(traces)]

    with forms.working(2**31, 10**8, False):
        bits = log2((1 + len(centre)) * forms.dimension(False) * forms.algebra.bound(factors))
        return lifted(total, forms.module.moduli(), lambda: bits)[0] / (1 + len(centre))


def newforms(form: dict, options: argparse.Namespace) -> Outcomes:
    """Under some isomorphism of fields, all the eigenvalues away from the level agree."""
    field = field_of(tuple(form["poly"]))
    level, polynomial = ideal_of(field, *form["level"][1:]), QQ["x"](form["hecke_poly"])
    pairs = [
        (ideal_of(field, *p[1:]), QQ["e"](a)) for p, a in zip(form["primes"], form["eigenvalues"])
    ]
    right = any(
        all(f.hecke_eigenvalue(p) == a(root) for p, a in pairs if not p.divides(level))
        for f in hilbert_newforms(level)
        if f.degree() == polynomial.degree()
        for root, _ in polynomial.roots(f.hecke_eigenvalue_field())
    )
    yield form["label"], verdict(right)


def logs(row: dict | list, options: argparse.Namespace) -> Outcomes:
    """The numbers and degrees of orbits; or the dimension of a whole space."""
    if isinstance(row, list):
        polynomial, n, weight, dimension = row
        space = HilbertCuspForms(field_of(polynomial).ideal(n), weight)
        yield str(row), verdict(space.dimension() == dimension)
        return
    field = field_of(POLYNOMIALS[row["field"]])
    level = prod(field.primes_above(int(p))[0] ** e for p, e in row["level"].items())
    degrees = [f.degree() for f in hilbert_newforms(level)]
    right = len(degrees) == row["orbits"] and sum(degrees) == row.get("new_dimension", sum(degrees))
    listed = Counter(row.get("some_orbit_degrees", []))
    yield f"{row['field']}, {row['level']}", verdict(right and not listed - Counter(degrees))


def level_one(row: list, options: argparse.Namespace) -> Outcomes:
    """The dimensions in three weights."""
    discriminant, *expected = row
    one = quadratic(discriminant if discriminant % 4 else discriminant // 4).ideal(1)
    yield str(row), verdict([HilbertCuspForms(one, k).dimension() for k in (2, 4, 6)] == expected)


def fermat(row: list, options: argparse.Namespace) -> Outcomes:
    """The whole and the new dimension."""
    d, factors, *expected = row
    space = HilbertCuspForms(factored(quadratic(d), factors))
    yield str(row), verdict(list(both_dimensions(space)) == expected)


def polynomials(row: list, options: argparse.Namespace) -> Outcomes:
    """Hecke polynomials on the whole space."""
    field = quadratic(row[0])
    space = HilbertCuspForms(ideal_of(field, *row[1]))
    found = {p: space.hecke_polynomial(ideal_of(field, *p.split(","))).list() for p in row[2]}
    yield str(row[:2]), verdict(found == row[2])


def over_106(table: dict, options: argparse.Namespace) -> Outcomes:
    """The degrees of the orbits of level 1, and the rational eigenvalues."""
    field = quadratic(table["d"])
    found, primes = hilbert_newforms(field.ideal(1)), [ideal_of(field, *p) for p in table["primes"]]
    rational = sorted([f.hecke_eigenvalue(p) for p in primes] for f in found if f.degree() == 1)
    right = [f.degree() for f in found] == table["orbit_degrees"]
    yield "Q(sqrt 106)", verdict(right and rational == sorted(table["rational_ap"]))


def level_208(table: dict, options: argparse.Namespace) -> Outcomes:
    """The degree and some traces of each orbit."""
    field = field_of((-13, 0, 1))
    primes = [ideal_of(field, g) for g in table["primes"]]
    try:
        forms = hilbert_newforms(field.ideal(208))
    except LimitError:
        yield from ((str(row), MEMORY) for row in table["rows"])
        return
    found = [[f.degree(), [f.hecke_eigenvalue(p).trace() for p in primes]] for f in forms]
    for row in table["rows"]:
        yield str(row), verdict(row in found and len(found) == len(table["rows"]))


# For each table: its comparison, its file, and the ways there to a list of its parts or to one.
TABLES = {
    "elliptic-curves": (curves, "elliptic-curves", ["fields"]),
    "dimensions": (dimensions, "dimensions", ["fields"]),
    "traces": (traces, "traces", ["fields"]),
    "newforms": (newforms, "newforms", ["forms"]),
    "magma-logs": (logs, "magma-logs", ["timings", "dimensions_full"]),
    "powerful-curves": (curves, "powerful-levels", ["rational_forms/fields"]),
    "level-one": (level_one, "powerful-levels", ["level_one_dimensions/rows"]),
    "fermat": (fermat, "powerful-levels", ["fermat_levels/rows"]),
    "polynomials": (polynomials, "powerful-levels", ["weight_two_charpolys/rows"]),
    "sqrt-106": (over_106, "powerful-levels", ["sqrt106_level_one"]),
    "level-208": (level_208, "powerful-levels", ["sqrt13_level_208"]),
}


def parts(name: str, folder: Path) -> Iterator[Any]:
    """Those of a table."""
    _, file, ways = TABLES[name]
    data = json.loads((folder / f"{file}.json").read_bytes())
    for way in ways:
        found = reduce(getitem, way.split("/"), data)
        yield from found if isinstance(found, list) else [found]


def run(task: tuple) -> list[tuple[str, str]]:
    """The outcomes of one part of a table."""
    name, part, options = task
    return list(TABLES[name][0](part, options))


def main() -> int:
    """Print the rows that disagree, and the count of each outcome."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="*", choices=TABLES, default=list(TABLES))
    parser.add_argument("--max-dimension", type=int, default=10**6, help="for the traces")
    parser.add_argument("--jobs", type=int, default=None)
    options, wrong = parser.parse_args(), 0
    for name in options.only:
        start = perf_counter()
        tasks = [(name, part, options) for part in parts(name, options.folder)]
        counts: Counter = Counter()
        with Pool(options.jobs) as pool:
            for outcomes in pool.imap_unordered(run, tasks):
                counts.update(outcome for _, outcome in outcomes)
                for row in (row for row, outcome in outcomes if outcome == WRONG):
                    print(f"wrong: {row}", flush=True)
        print(f"{name}: {sum(counts.values())} rows ({perf_counter() - start:.0f} s)")
        for outcome, count in counts.most_common():
            print(f"  {count} {outcome}", flush=True)
        wrong += counts[WRONG]
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
