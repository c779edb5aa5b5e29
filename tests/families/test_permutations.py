"""Covers by permutations, against Riemann and Hurwitz, GAP and Sage."""

import json
import pickle
import re

import numpy as np
import pytest
from examples import KINDS, S, T, resealed
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    ArithmeticSubgroup_Permutation,
    FreeGroup,
    Gamma0,
    Permutation,
    SymmetricGroup,
    libgap,
    matrix,
    prod,
)

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, TriangleGroup, check

X, Y = Permutation("(1,2)(3,4)"), Permutation("(2,3,5)(4,6,7)")
FANO = [X, Y, (X * Y).inverse()]


@settings(max_examples=15)
@given(st.permutations(range(1, 9)), st.permutations(range(1, 9)))
def test_covers_of_a_free_group_have_the_cusps_of_the_cycles(a, b):
    G = FuchsianGroup([[[1, 2], [0, 1]], [[1, 0], [-2, 1]]])
    H, (a, b) = G.cover([list(a), list(b)]), map(SymmetricGroup(8), (list(a), list(b)))
    orbit = set(a.parent().subgroup([a, b]).orbit(1))
    cycles = [c for p in (a, b, a * b) for c in p.cycle_tuples(True) if c[0] in orbit]
    assert H.index_in(G) == len(orbit) and H.ncusps() == len(cycles)
    for word in [0, 1, 1], [1, 0, 0, 1, 0], [0] * 840:
        assert (prod(G.gen(k) for k in word) in H) == (prod((a, b)[k] for k in word)(1) == 1)


def test_the_action_is_on_the_right_as_in_sage():
    theirs = ArithmeticSubgroup_Permutation(S2="(1,2)(3,4)(5,6)", S3="(2,3,5)(4,6,7)")
    ours = FuchsianGroup([T, [[1, 0], [1, 1]]]).cover([theirs.L(), theirs.R()])
    assert ours.index_in(theirs) == 1 and ours.genus() == theirs.genus()


@pytest.mark.parametrize("kind", ["hurwitz", "triangle", "torus", "funnels", "cyclic", "subgroup"])
@pytest.mark.parametrize("form", ["minimal", "canonical"])
def test_gaps_subgroups_have_gaps_abelian_invariants(kind, form):
    G = KINDS[kind]()
    P = G.dirichlet_domain().presentation(form).gap()
    found = list(P.LowIndexSubgroupsFpGroup({"hurwitz": 9, "triangle": 5}.get(kind, 3)))
    for K in found[-3:]:
        H = G.cover(K)
        assert list(H.as_finitely_presented_group().abelian_invariants()) == K.AbelianInvariants()
        assert H.index_in(G) == P.Index(K) and G.cover(P.FactorCosetAction(K)) == H
        assert G.cover(P.CosetTable(K), G.dirichlet_domain().generators(form)) == H
    assert H.dirichlet_domain().verify(independent=True)


def test_every_way_to_write_the_permutations():
    G, group = TriangleGroup(2, 3, 7), SymmetricGroup(9)
    H, relabel = G.cover(FANO), Permutation("(2,7,4)")
    for write in list, group, np.array, Permutation.cycle_string, Permutation.cycle_tuples:
        assert G.cover([write(p) for p in FANO]) == H
    assert G.cover(libgap([libgap.PermList(list(p)) for p in FANO])) == H
    assert G.cover(relabel.inverse() * p * relabel for p in FANO) == H
    words = [
        G.dirichlet_domain().word_problem(g, "given") for g in G.dirichlet_domain().generators()
    ]
    images = [word(*map(group, FANO)) for word in words]
    phi = G.as_finitely_presented_group().hom(images, group)
    assert G.cover(phi) == G.cover(images) and G.cover(phi).index_in(H) == 1


@pytest.mark.parametrize("kind", ["eichler", "triangle", "gamma1", "normalizer"])
@pytest.mark.parametrize("seed", range(3))
def test_the_relation_that_is_named_holds_in_the_group_and_fails_for_them(kind, seed):
    G, rng = KINDS[kind](), np.random.default_rng(seed)
    images = [SymmetricGroup(5)((rng.permutation(5) + 1).tolist()) for _ in G.gens()]
    if kind == "gamma1":  # which is free, so its generators need a relation among them
        G = FuchsianGroup([*G.gens(), G.gen(0) * G.gen(1) ** 2])
        images.append(images[0] * images[1] ** 2 * images[0].parent()("(1,2)"))
    with pytest.raises(ValueError, match="do not satisfy the relation") as error:
        G.cover(images)
    text = re.search("relation (.*) = 1", str(error.value)).group(1)
    free = FreeGroup(G.ngens(), re.search("[gx]", text).group())
    word = eval(text.replace("^", "**"), free.gens_dict()).Tietze()
    values = [prod(gs[abs(k) - 1] ** (k // abs(k)) for k in word) for gs in (G.gens(), images)]
    assert [value.is_one() for value in values] == [True, False]


@pytest.mark.parametrize(
    "permutations, error, cause",
    [
        ([X], ValueError, "expected 3 permutations"),
        ([[0, 1], X, Y], ValueError, "from 1 on"),
        ([[1, 1], X, Y], ValueError, "not a permutation"),
        ([(1, 2), X, Y], ValueError, "a cycle or images"),
        ([[2.0, 1.0], X, Y], TypeError, "list of images"),
        (X, TypeError, "a permutation for each generator"),
        (SymmetricGroup(3), TypeError, "a permutation for each generator"),
    ],
)
def test_bad_permutations(permutations, error, cause):
    with pytest.raises(error, match=cause):
        TriangleGroup(2, 3, 7).cover(permutations)


def test_the_generators_must_generate():
    G = FuchsianGroup([S, T])
    with pytest.raises(ValueError, match="do not generate"):
        G.cover([[2, 1]], [T])
    with pytest.raises(ValueError, match="not a presentation of this group"):
        G.cover((FreeGroup(2, "z") / [[1, 1, 1, 1, 1]]).gap().LowIndexSubgroupsFpGroup(2)[0])


def test_covers_and_congruences_stack():
    G = ShimuraGamma0(6)
    H = G.cover(G.as_finitely_presented_group().epimorphisms(SymmetricGroup(4))[0])
    K = H.congruence_subgroup(5, "gamma0")
    L = K.cover(K.as_finitely_presented_group().gap().LowIndexSubgroupsFpGroup(1)[0])
    assert L.index_in(G) == 24 and L.quaternion_order() == G.quaternion_order()
    assert L.dirichlet_domain().verify(independent=True) and pickle.loads(pickle.dumps(L)) == L


def test_long_powers_of_a_parabolic_element():
    H = FuchsianGroup(Gamma0(2)).cover([[2, 3, 1], [1, 2, 3]], [T, [[1, -1], [2, -1]]])
    assert [matrix(T) ** (10**40 + k) in H for k in range(3)] == [False, False, True]


@pytest.mark.parametrize("change", ["images", "one image", "generators", "spelling", "point"])
def test_both_proofs_refuse_an_altered_record(change):
    record = json.loads(TriangleGroup(2, 3, 7).cover(FANO).dirichlet_domain().to_json())
    group = record["group"]
    if change == "images":  # a conjugate subgroup
        swap = Permutation("(1,5)")
        group["permutations"] = [list(map(int, swap * p * swap)) for p in FANO]
    elif change == "one image":
        group["permutations"][0] = list(range(1, 8))
    elif change == "generators":
        group["generators"].reverse()
    elif change == "spelling":
        record["spelling"]["sides"].reverse()
    else:
        group["permutations"][0][0] = 9
    text = resealed(record)
    with pytest.raises(ValueError):
        check.prove(json.loads(text))
    if change != "spelling":  # the package finds its own
        with pytest.raises(ValueError, match="record"):
            DirichletDomain.from_json(text)
