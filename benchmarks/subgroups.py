"""
Check the subgroups of four published tables, each typed in one line.

    sage -python benchmarks/subgroups.py FILE

The file is a JSON object with the four keys below. Each has ``rows``, and a matrix is its four
entries.

``cummins_pauli``
    A label such as 12B2, with the level and the genus; the level; generators in SL_2(Z/level).
``gl2``
    A label level.index.genus.n, as in Rouse, Sutherland and Zureick-Brown's tables; generators in
    GL_2(Z/level); the number of cusps.
``conder``
    The genus; a number; the three orders; the order of the quotient; its relators in x, y and z.
``permutations``
    A label whose second part has the cusp widths, as in Berghaus' database; the genus; the
    permutations S2 and S3; whether the subgroup is congruence.
"""

from __future__ import annotations

import json
import re
import sys
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from sage.all import ArithmeticSubgroup_Permutation, Zmod, matrix, sage_eval

from sage_fuchsian import FuchsianGroup, Signature, TriangleGroup


def modulo(level: int, generators: list[list[int]]) -> FuchsianGroup:
    """The group of some matrices modulo a level."""
    return FuchsianGroup([matrix(Zmod(level), 2, m) for m in generators or [[1, 0, 0, 1]]])


def cummins_pauli(label: str, level: int, generators: list) -> bool:
    """The genus and the level."""
    group, genus = modulo(level, generators), int(re.split("[A-Z]+", label)[1])
    found = group.genus(), group.generalised_level(), group.is_congruence()
    return found == (genus, level, True)


def gl2(label: str, generators: list, cusps: int) -> bool:
    """The genus, the cusps, and the index. That in the table is twice ours if -1 is missing."""
    level, index, genus, _ = map(int, label.split("."))
    group = modulo(level, generators)
    right = index / group.area() in (6, 12) and level % group.generalised_level() == 0
    return right and (group.genus(), group.ncusps()) == (genus, cusps)


def conder(genus: int, _: int, orders: list, order: int, words: str) -> bool:
    """The index, and that the kernel is the group of a closed surface of the genus."""
    triangle = TriangleGroup(*orders)
    group = triangle.normal_closure(sage_eval(f"[{words}]", dict(zip("xyz", triangle.gens()))))
    return (group.index_in(triangle), group.signature()) == (order, Signature(genus))


def permutations(label: str, genus: int, s: str, u: str, congruence: bool, *_: Any) -> bool:
    """The genus, the widths and the congruence test."""
    group = FuchsianGroup(ArithmeticSubgroup_Permutation(S2=s, S3=u))
    widths = sorted(map(int, re.split("[-_]", label)[1].split(".")))
    found = group.genus(), sorted(map(group.cusp_width, group.cusps())), group.is_congruence()
    return found == (genus, widths, congruence)


def main(path: Path) -> int:
    """Print a line for each table and for each failure, and return the number of failures."""
    data, all_seconds, failures = json.loads(path.read_text()), [], 0
    for check in cummins_pauli, gl2, conder, permutations:
        seconds, wrong = [], []
        for row in data[check.__name__]["rows"]:
            start = perf_counter()
            wrong += [] if check(*row) else [row[:2]]
            seconds.append(perf_counter() - start)
        print(
            f"{check.__name__}: {len(seconds) - len(wrong)} of {len(seconds)} agree; seconds: "
            f"median {median(seconds):.3f}, most {max(seconds):.2f}",
            *(f"  differs: {name}" for name in wrong),
            sep="\n",
            flush=True,
        )
        all_seconds += seconds
        failures += len(wrong)
    print(f"the median of all {len(all_seconds)} rows is {median(all_seconds):.3f} seconds")
    return failures


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(bool(main(Path(sys.argv[1]))))
