"""
Other routes to a domain, against a released copy of the package.

As a program, this times one piece of work with the copy that is first on the path. So it uses only
what that release has.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from algebras import PUBLISHED, case_of, cosine_group, field_of
from sage.all import RR, ZZ, NumberField, Permutation
from timing import table

from sage_fuchsian import (
    FuchsianGroup,
    ShimuraGamma0,
    TriangleGroup,
    check,
    shimura_groups,
    survey,
)

Task = Callable[[], Any]  # what is timed; making it is not


def _table() -> Task:
    field = field_of("y^2-y-1")
    return lambda: [G.dirichlet_domain().signature() for G in shimura_groups(field, 30)]


def _survey() -> Task:
    field, folder = field_of("y^2-y-1"), tempfile.TemporaryDirectory()
    return lambda: survey(shimura_groups(field, 30), f"{folder.name}/table")


def _quaternions() -> Task:
    generators = [g.quaternion() for g in ShimuraGamma0(6, 15013).gens()]
    return lambda: FuchsianGroup(generators).dirichlet_domain()


def _matrices() -> Task:
    generators = [g.matrix().change_ring(ZZ) for g in ShimuraGamma0(1, 30011).gens()]
    return lambda: FuchsianGroup(generators).dirichlet_domain()


def _permutation(points: list, step: Callable) -> list[int]:
    return [points.index(step(point)) + 1 for point in points]


def _cover(orders: tuple, points: list, x: Callable, y: Callable) -> Task:
    """The cover of a triangle group whose first two generators act on some points."""
    first, second = (Permutation(_permutation(points, f)) for f in (x, y))
    images = list(map(list, (first, second, (first * second).inverse())))
    return lambda: TriangleGroup(*orders).cover(images).dirichlet_domain()


def _cyclic() -> Task:
    return _cover((23, 46, 46), list(range(46)), lambda t: (t + 2) % 46, lambda t: (t + 1) % 46)


def _dihedral() -> Task:
    """The regular action of the product of a dihedral group and a cyclic one."""

    def step(shift: int, turn: int) -> Callable:
        return lambda p: ((shift - p[0]) % 19, (p[1] + turn) % 10)

    points = [(t, k) for t in range(19) for k in range(10)]
    return _cover((10, 10, 19), points, step(0, 1), step(1, -1))


def _moebius(p: int, shift: int, scale: int) -> Callable:
    """The map t -> shift - scale / t on the projective line modulo p, with -1 for infinity."""
    return lambda t: shift if t < 0 else (shift - scale * pow(t, -1, p)) % p if t else -1


def _projective() -> Task:
    """The action of PGL_2(19) on the pairs of points of the line."""

    def step(shift: int) -> Callable:
        return lambda pair: tuple(map(_moebius(19, shift, 10), pair))

    return _cover((2, 4, 19), list(permutations(range(-1, 19), 2)), step(0), step(1))


def _powers() -> Task:
    """A cover of a free product, over a field of degree 20 that no cosine generates."""
    a = NumberField(ZZ["x"]("x^20 - x - 1"), "a", embedding=RR(1)).gen()
    points = list(range(-1, 211))
    images = [_permutation(points, _moebius(211, shift, 1)) for shift in (0, 3)]
    return lambda: FuchsianGroup([[0, -1, 1, 0], [1, a + 1, 0, 1]]).cover(images).dirichlet_domain()


def _maximal(m: int) -> Task:
    case = case_of(cosine_group(m))
    return lambda: FuchsianGroup(case.algebra()).dirichlet_domain()


def _second_proof(p: int) -> Task:
    points = list(range(-1, p))
    images = [_permutation(points, _moebius(p, shift, 1)) for shift in (0, 1)]
    group = FuchsianGroup([[0, -1, 1, 0], [0, -1, 1, 1]]).cover(images)
    return partial(check.prove, json.loads(group.dirichlet_domain().to_json()))


def _forms() -> Task:
    return ShimuraGamma0(1202).dirichlet_domain().group().cusp_forms


TASKS: dict[str, Callable[[], Task]] = {
    "The 637 curves over Q(sqrt 5) of area up to 30": _table,
    "The same in a survey": _survey,
    "Discriminant 6 and level 15013, from its quaternions": _quaternions,
    "Gamma0(30011), from its matrices": _matrices,
    "A cover of degree 46 of TriangleGroup(23, 46, 46)": _cyclic,
    "A cover of degree 190 of TriangleGroup(10, 10, 19)": _dihedral,
    "A cover of degree 380 of TriangleGroup(2, 4, 19)": _projective,
    "A cover of degree 212 over a field of degree 20": _powers,
    "A maximal order of degree 11": partial(_maximal, 23),
    "The second proof of a cover of degree 102": partial(_second_proof, 101),
    "The second proof of a cover of degree 1010": partial(_second_proof, 1009),
    "A basis of forms in genus 51": _forms,
    "A maximal order of degree 12": partial(_maximal, 45),
}


def _seconds(name: str, copy: Path | None) -> float:
    environment = {**os.environ, **({"PYTHONPATH": str(copy.resolve())} if copy else {})}
    return float(subprocess.check_output([sys.executable, __file__, name], env=environment))


def routes(_: Any, options: Namespace) -> Iterator[str]:
    """Other routes to a domain, against a release"""
    rows = []
    for name in list(TASKS)[: None if options.long else -1]:
        runs: list[tuple[float, float]] = []
        while len(runs) < 3 and sum(map(sum, runs)) < 30:
            runs.append((_seconds(name, options.release), _seconds(name, None)))
        theirs, ours = map(median, zip(*runs))
        rows.append([name, theirs, ours, theirs / ours])
    yield table(["Work", "Release, s", "Now, s", "Ratio"], rows)


if __name__ == "__main__":
    FuchsianGroup(PUBLISHED[6].algebra()).signature()  # warm the imports
    task = TASKS[sys.argv[1]]()
    start = perf_counter()
    task()
    print(perf_counter() - start)
