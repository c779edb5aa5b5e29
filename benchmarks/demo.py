"""Compute both examples of the paper, and save their pictures in a folder."""

from __future__ import annotations

import sys
from pathlib import Path
from time import perf_counter
from typing import Any

from sage.all import QQ, I, NumberField, QuaternionAlgebra

from sage_fuchsian import DirichletDomain, FuchsianGroup, quaternion_order


def first_example() -> Any:
    """The Eichler order of discriminant 6 and level 13, at the paper's centre."""
    algebra = QuaternionAlgebra(QQ, 3, -1)
    i, j, k = algebra.gens()
    basis = [(3 - 5 * i - 5 * j + 3 * k) / 2, 2 - 2 * i - j + k, 13 * (1 - i - j + k) / 2]
    return DirichletDomain(FuchsianGroup(quaternion_order(algebra, basis)), 9 * I / 10)


def second_example() -> Any:
    """A maximal order over the smallest totally real field of degree 7."""
    field = NumberField(QQ["x"]([1, -4, -4, 10, 4, -6, -1, 1]), "t")
    t = field.gen()
    h, k = -(t**6) + 6 * t**4 + t**3 - 9 * t**2 - 3 * t + 1, -(t**2) + 2 * t - 1
    return DirichletDomain(FuchsianGroup(QuaternionAlgebra(field, h, k)))


def main(folder: Path) -> None:
    """Print the results."""
    folder.mkdir(parents=True, exist_ok=True)
    for number, example in enumerate([first_example, second_example], start=1):
        start = perf_counter()
        domain = example()
        seconds = perf_counter() - start
        picture = folder / f"example-{number}.png"
        domain.plot(labels=True).save(str(picture), dpi=150)
        print(f"Example {number}: {domain.group()}")
        print(f"  signature {domain.signature()}, area {domain.area()}, {domain.nsides()} sides")
        print(f"  {domain.presentation()}")
        print(f"  computed and proved in {seconds:.3f} s; picture in {picture}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
