"""Presentations of random gluings, checked in Sage's free groups."""

import random

import numpy as np
import pytest
from sage.all import FreeGroup, prod

from sage_fuchsian.combinatorics._canonical import CanonicalForm
from sage_fuchsian.combinatorics._gluing import CUSP, Gluing, minimal_cycles
from sage_fuchsian.combinatorics._presentations import Homology, minimal_form


def random_gluing(seed):
    """A surface with at least one cusp and no cone point, so that its group is free."""
    rng = random.Random(seed)
    edges = rng.sample(range(count := 2 * rng.randint(1, 14)), count)
    pairing = np.empty(count, dtype=np.intp)
    pairing[edges[::2]], pairing[edges[1::2]] = edges[1::2], edges[::2]
    _, starts, labels = minimal_cycles(pairing)
    orders = np.array([CUSP] + [rng.choice([1, 1, CUSP]) for _ in starts[2:]])
    return Gluing(pairing, orders[labels])


@pytest.mark.parametrize("seed", range(25))
def test_minimal_form_solves_all_accidental_cycles(seed):
    gluing = random_gluing(seed)
    form, signature = minimal_form(gluing), gluing.shape
    assert len(form.names()) == 2 * signature.genus + signature.cusps - 1 and not form.relations()
    for cycle in np.flatnonzero(gluing.orders == 1):
        assert len(form.rewrite(gluing.cycle(cycle), 10**6)) == 0
    assert [form.rewrite(word, 10**6).tolist() for word in form.basic()] == [
        [k + 1] for k in range(len(form.names()))
    ]


@pytest.mark.parametrize("seed", range(25))
def test_canonical_form_is_a_change_of_generators(seed):
    gluing = random_gluing(seed)
    minimal, canonical = minimal_form(gluing), CanonicalForm(gluing, 10**6)
    free = FreeGroup(max(1, len(minimal.names())), "g")

    def value(letters, generators):
        return prod((generators[abs(k) - 1] ** (1 if k > 0 else -1) for k in letters), free.one())

    basic = [free(minimal.rewrite(word, 10**6).tolist()) for word in canonical.basic()]
    generators = [value(word.tolist(), basic) for word in canonical.generators()]
    assert all(value(relation, generators).is_one() for relation in canonical.relations())
    for edge in range(len(gluing.pairing)):
        word = canonical.rewrite([edge], 10**6).tolist()
        assert value(word, generators) == free(minimal.rewrite([edge], 10**6).tolist())


@pytest.mark.parametrize("seed", range(10))
def test_homology_kills_cycles_and_has_the_kept_edges_as_basis(seed):
    gluing = random_gluing(seed)
    homology = Homology(gluing)
    assert not any(homology.of(gluing.cycle(k)).any() for k in range(len(gluing.orders)))
    images = [homology.of(np.array([edge])).tolist() for edge in homology.edges]
    assert images == np.eye(2 * gluing.shape.genus).tolist()
