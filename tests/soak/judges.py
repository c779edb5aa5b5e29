"""What must hold of any group. Each input meets the first judges and each exercise by chance."""

import exercises as plain
import hilbert
import numerics
import recognition
from sage.all import (
    Infinity,
)

from sage_fuchsian import (
    LimitError,
    NotDiscreteError,
)
from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.geometry._oracle import Oracle

EXERCISES = [*plain.EXERCISES, *hilbert.EXERCISES, *numerics.EXERCISES, *recognition.EXERCISES]


def judge(case, rng, exercises):
    """Raise an error unless all is right."""
    G = case.group
    if not case.discrete:
        return is_refused(G)
    Oracle.grain = rng.choice([4, 64, 1024])  # so that threads share small domains too
    early = G.signature() if rng.random() < 0.3 else None  # by cycle types, where they give it
    D = G.dirichlet_domain(threads=rng.choice([1, 1, 1, 2]))
    assert case.signature in (None, D.signature()), f"{D.signature()}, not {case.signature}"
    assert early in (None, D.signature()), f"{early} before the domain, and then {D.signature()}"
    assert case.area in (None, D.area()), f"area {D.area()}, not {case.area}"
    assert (G.area(), G.genus(), G.ncusps()) == (D.area(), D.signature().genus, D.signature().cusps)
    if isinstance(G._family, NormOne) and G._family.degree <= 4:
        try:
            assert G.signature("formula") == D.signature(), f"{G.signature('formula')} by formula"
        except LimitError as error:
            assert "class group" in str(error)
    if D.nsides() <= plain.SMALL or rng.random() < 0.1:
        assert D.verify(independent=True)
    if case.rewritings and rng.random() < 0.6:
        other = rng.choice(case.rewritings)()
        found = other.dirichlet_domain().signature()
        assert found == D.signature(), f"{found} for {other}"
    for exercise in EXERCISES if D.nsides() <= plain.SMALL else ():
        if rng.random() < exercises:
            exercise(G, D, rng)


def is_refused(G):
    try:
        G.signature()
    except NotDiscreteError as error:
        g, *others = error.witness
        assert others or (g.is_elliptic() and g.order() is Infinity)
    else:
        raise AssertionError("a group that is not discrete got a signature")
