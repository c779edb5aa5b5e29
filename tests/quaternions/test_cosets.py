"""Tables of cosets, against the orders of finite groups and against each other."""

import numpy as np
import pytest
from examples import S, T, golden_field, non_eichler_group
from sage.all import Gamma, Gamma0, Gamma1

from sage_fuchsian import FuchsianGroup, ShimuraGamma0, TriangleGroup
from sage_fuchsian.quaternions._numbering import Numbering
from sage_fuchsian.runtime._work import Work

SUBGROUPS = {
    "principal": lambda: ShimuraGamma0(6).congruence_subgroup(4),
    "gamma0": lambda: ShimuraGamma0(golden_field().ideal(2)).congruence_subgroup(15, "gamma0"),
    "gamma1": lambda: TriangleGroup(2, 3, 7).congruence_subgroup(2, "gamma1"),
    "projective": lambda: ShimuraGamma0(6).positive_normalizer().congruence_subgroup(5, "gamma1"),
    "suborder": non_eichler_group,
}


@pytest.mark.parametrize("name", SUBGROUPS)
def test_the_kernel_and_pari_give_one_table(name, monkeypatch):
    table = SUBGROUPS[name]()._family.table(Work())
    monkeypatch.setattr("sage_fuchsian.quaternions._actions.MODULUS_LIMIT", 0)
    assert len(table) > 1 and np.array_equal(SUBGROUPS[name]()._family.table(Work()), table)


@pytest.mark.parametrize("N", [2, 8, 12, 25, 30])
def test_indices_and_genera_are_sages(N):
    for kind, classical in ("principal", Gamma), ("gamma1", Gamma1), ("gamma0", Gamma0):
        H, expected = FuchsianGroup([S, T]).congruence_subgroup(N, kind), classical(N)
        assert 6 * H.area() == expected.projective_index() and H.genus() == expected.genus()


@pytest.mark.parametrize("kind", ["principal", "gamma1", "gamma0"])
def test_arrays_of_members_are_told_as_single_ones_are(kind):
    G = ShimuraGamma0(golden_field().ideal(2))
    H = G.congruence_subgroup(3, kind)
    sample = [G.random_element(6)._element for _ in range(40)] + [g._element for g in H.gens()[:9]]
    expected = list(map(H._family.holds, sample))
    assert H._family.members(G._frame.array(sample)).tolist() == expected != [True] * len(sample)


@pytest.mark.parametrize("kind", ["principal", "gamma1"])
def test_cosets_may_be_taken_in_the_stabilizer_of_a_line(kind):
    G = FuchsianGroup([S, T])
    H, classical = G.congruence_subgroup(15, kind), {"principal": Gamma, "gamma1": Gamma1}[kind](15)
    assert H._family.above(Work()) is not G._family
    assert H.index_in(G) == classical.projective_index() and H.ncusps() == classical.ncusps()


def test_and_so_they_may_if_the_congruence_is_up_to_scalars():
    H = ShimuraGamma0(6).positive_normalizer().congruence_subgroup(13, "gamma1")
    assert H._family.above(Work()) is not H._family.parent
    assert H.dirichlet_domain().verify(independent=True)


def test_a_level_beyond_machine_words():
    N = 2**89 - 1
    H = FuchsianGroup([[[1, N], [0, 1]], S]).congruence_subgroup(N)
    assert (
        [[1, 0], [N, 1]] in H
        and S not in H
        and H.index_in(FuchsianGroup([[[1, N], [0, 1]], S])) == 2
    )


def test_the_nearest_tiles_give_nearly_the_sides():
    H = ShimuraGamma0(6).congruence_subgroup(7)
    assert len(H._family.seeds(Work())) < H.dirichlet_domain().nsides()


def test_large_and_small_elements_are_numbered_together():
    G = FuchsianGroup([S, T])
    frame, powers = G._frame, [(G(T) ** 10**k)._element for k in (1, 30, 1, 2, 40, 30)]
    numbering = Numbering(frame)
    numbers, new = numbering.add(frame.array(powers))
    assert numbers.tolist() == [0, 1, 0, 2, 3, 1] and new.sum() == len(numbering) == 4
    assert numbering.add(frame.array(powers[3:4]))[0].tolist() == [2]
    assert list(map(tuple, numbering.rows()[numbers].tolist())) == powers
