"""PARI with its state kept apart from the user's, and integer lattices in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, wraps
from typing import Any, TypeVar, cast

import cypari2
import numpy as np
from sage.all import ZZ, matrix, pari
from sage.rings.finite_rings.element_pari_ffelt import FiniteFieldElement_pari_ffelt

from sage_fuchsian.kernel._orphans import free_only_in
from sage_fuchsian.runtime._threads import MAIN_THREAD, await_echo, require_main_thread

Gen = Any  # a PARI object
_Function = TypeVar("_Function", bound=Callable[..., Any])

# PARI keeps a heap for each thread, and is corrupted if another thread frees one of its objects:
# a helper of a process pool, say, or of a notebook. Only these two classes own PARI's memory.
free_only_in(MAIN_THREAD, cypari2.Gen)
free_only_in(MAIN_THREAD, FiniteFieldElement_pari_ffelt)


def isolated(function: _Function) -> _Function:
    """
    Run a function from a fixed state of PARI, and put the caller's state back.

    That is the random state, and the values of x and y. Sage hands the polynomials of its algebraic
    numbers to PARI as text, so they fail if the user has assigned to those two.
    """

    @wraps(function)
    def wrapper(*args: Any, **options: Any) -> Any:
        require_main_thread()
        state = pari.getrand()
        assigned = gp("() -> if(x === 'x && y === 'y, 0, [x, y, 1])")() or None
        try:
            pari.setrand(_first_state())
            if assigned is not None:
                gp("() -> x = 'x; y = 'y")()
            return function(*args, **options)
        except KeyboardInterrupt:
            await_echo()
            raise
        finally:
            pari.setrand(state)
            if assigned is not None:
                gp("v -> x = v[1]; y = v[2]")(assigned)

    return cast(_Function, wrapper)


@cache
def _first_state() -> Gen:
    """The random state of the seed 1, which is faster to copy than to make."""
    pari.setrand(1)
    return pari.getrand()


@cache
def gp(source: str) -> Gen:
    """
    A GP closure, for loops in which a call from Python would cost more than the step.

    The user's variables are global. So each name in the source must be an argument, an index, or
    declared by ``my``; and a polynomial variable is quoted, as in ``'x``.
    """
    return pari(source)


def integers(vector: Gen) -> list[int]:
    """The entries of a vector of integers."""
    return [int(entry) for entry in vector]


def integer_rows(matrix: Gen) -> list[list[int]]:
    """The columns of a matrix of integers."""
    height = matrix.nrows()
    if height * len(matrix) > 8 and matrix.exponent() < 62:
        entries = gp("m -> Vecsmall(concat(Vec(m)))")(matrix).python_list_small()
    else:
        entries = integers(gp("m -> if(#m, concat(Vec(m)), [])")(matrix))
    return [entries[k * height : (k + 1) * height] for k in range(len(matrix))]


def from_rows(rows: Sequence[Sequence[int]]) -> Gen:
    """The matrix whose columns are some lists of integers."""
    return pari(matrix(ZZ, rows)).mattranspose()


def column(entries: Iterable[int]) -> Gen:
    """A column of Python integers."""
    return pari(list(entries)).Col()


def from_columns(columns: Sequence[Gen]) -> Gen:
    """The matrix with these columns, or these blocks of columns."""
    return pari.matconcat(list(columns))


def float_rows(matrix: Gen) -> np.ndarray:
    """The columns of a real matrix as rows of doubles, right to 2^-61 of the largest entry."""
    rounded = gp("m -> my(e = exponent(m) - 61); Vecsmall(concat(concat(Vec(round(m / 2^e))), e))")
    *entries, shift = rounded(matrix).python_list_small()
    return np.ldexp(np.array(entries).reshape(len(matrix), -1), shift)


def denominator(value: Gen) -> Gen:
    """The least common denominator of all the rational numbers in a PARI object."""
    return gp("v -> denominator(liftall(v), 1)")(value)


def is_integral(value: Gen) -> bool:
    """Whether all the rational numbers in a PARI object are integers."""
    return bool(denominator(value) == 1)


def hermite(generators: Gen, multiple: Gen = None) -> Gen:
    """
    The Hermite basis of the lattice of full rank that some rational columns span.

    If the lattice is known to contain ``multiple`` times the standard one, it is found faster.
    """
    scale = denominator(generators)
    scaled = generators * scale
    if multiple is None:
        return scaled.mathnfmod(scaled.matdetint()) / scale
    return scaled.mathnfmodid(scale * multiple) / scale


def intersection(first: Gen, second: Gen) -> Gen:
    """The intersection of two lattices of full rank: the dual of the sum of their duals."""
    duals = from_columns([(basis**-1).mattranspose() for basis in (first, second)])
    return hermite((hermite(duals) ** -1).mattranspose())
