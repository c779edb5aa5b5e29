"""Records open whole, and bad ones are refused."""

import copy
import json
import pickle
from pathlib import Path

import pytest
from examples import KINDS, golden_field, resealed
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    AA,
    QQ,
    SL2Z,
    I,
    NumberField,
    QuadraticField,
    QuaternionAlgebra,
    dumps,
    load,
    loads,
    sqrt,
)

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, Signature
from sage_fuchsian.quaternions._search import UnitSearch
from sage_fuchsian.storage._text import checksum

FIXTURES = Path(__file__).parent / "fixtures"
EXPECTED = json.loads((FIXTURES / "expected.json").read_text())


def summary(D):
    """What must come back from a record, in a form that does not depend on Sage's printing."""
    algebra = D.group()._frame.algebra
    return {
        "signature": repr(D.signature()),
        "relations": [list(relation) for relation in D.relations()],
        "generators": checksum([algebra.normalized(g._quaternion) for g in D.generators()]),
    }


@pytest.fixture
def no_search(monkeypatch):
    def start():
        monkeypatch.setattr(UnitSearch, "__call__", None)
        monkeypatch.setattr("sage_fuchsian.geometry._basis.Exterior.normalized_basis", None)

    return start


@pytest.mark.parametrize("kind", KINDS)
def test_round_trip_without_a_search(kind, no_search):
    D = KINDS[kind]().dirichlet_domain()
    text, pickled = D.to_json(), dumps(D)
    no_search()
    for E in DirichletDomain.from_json(text), loads(pickled):
        assert E == D and E.group() == D.group() and E.group().dirichlet_domain() is E
        assert E.generators("sides") == D.generators("sides") and E.relations() == D.relations()
        assert E.to_json() == text and E.vertices() == D.vertices()
        assert (
            E.group().quaternion_algebra().invariants()
            == D.group().quaternion_algebra().invariants()
        )


@pytest.mark.parametrize("name", EXPECTED)
def test_version_1_records_still_open(name, no_search):
    no_search()
    D = DirichletDomain.from_json((FIXTURES / f"{name}.json").read_bytes())
    assert summary(D) == EXPECTED[name]


def test_version_1_pickles_still_open():
    D, G, order, g, signature, side = pickle.loads((FIXTURES / "objects.pickle").read_bytes())
    assert summary(D) == EXPECTED["eichler"] and D.group() == G and order == G.quaternion_order()
    assert g in G and signature == Signature(1, [2, 3] * 4) and side == D.sides()[3]


@pytest.mark.parametrize(
    "centre", [2 * I, sqrt(2) / 5 + I * AA(7).nth_root(3).radical_expression()]
)
def test_centres_survive(centre):
    D = DirichletDomain(SL2Z, centre)
    assert DirichletDomain.from_json(D.to_json()).center() == D.center()


@pytest.mark.parametrize(
    "field",
    [
        golden_field(),
        NumberField(QQ["t"]([-5, 0, 1]), "r"),
        QuadraticField(5, "r"),
        QuadraticField(5, "r", embedding=False),
    ],
)
def test_the_users_own_algebra_comes_back(field):
    B = QuaternionAlgebra(field, (1 + field(5).sqrt()) / 2, -1, names="u,v,t")
    assert loads(dumps(FuchsianGroup(B))).quaternion_algebra() is B


def test_save_load_and_small_objects(tmp_path):
    G = ShimuraGamma0(6, 5)
    D = G.dirichlet_domain()
    D.save(str(tmp_path / "domain"))
    assert load(str(tmp_path / "domain.sobj")) == D == copy.deepcopy(D)
    shortest = G.systole()
    assert loads(dumps(shortest)).length.overlaps(shortest.length)
    for value in (
        G.cm_points(-4)[0],
        D.closed_geodesic(shortest.elements[0])[0],
        D.reduce(QQ(9) + I),
    ):
        assert loads(dumps(value)) == value


TEXT = (FIXTURES / "eichler.json").read_text().strip()


@pytest.mark.parametrize(
    "variant",
    [
        "\ufeff" + TEXT,
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        json.dumps(json.loads(TEXT), indent=2, sort_keys=True).replace("\n", "\r\n") + "\r\n",
    ],
    ids=["mark", "bytes", "utf-16", "reindented"],
)
def test_harmless_changes(variant):
    assert summary(DirichletDomain.from_json(variant)) == EXPECTED["eichler"]


def changed(text=TEXT, **changes):
    return resealed({**json.loads(text), **changes})


@pytest.mark.parametrize(
    "text, cause",
    [
        (TEXT[:-20], "truncated"),
        ("", "truncated"),
        ("[" * 10**6, "nested"),
        ("[]", "not a record"),
        (TEXT.replace('"default":true', '"default":false'), "altered"),
        (TEXT.replace('"version":1', '"version":2'), "newer"),
        (changed(sides=json.loads(TEXT)["sides"][1:]), "not paired"),
        (changed(center={"x": 0, "y": 50}), "not a Dirichlet domain"),
        (changed(center={"x": "__import__('os')", "y": 1}), "not a rational number"),
        (changed(group={"kind": "triangle", "orders": [999, 1000, 1001]}), "degree"),
    ],
    ids=range(10),
)
def test_bad_records_name_their_fault(text, cause):
    with pytest.raises(ValueError, match=cause):
        DirichletDomain.from_json(text)


def test_oversized_record():
    with pytest.raises(ValueError, match="too large.*max_size"):
        DirichletDomain.from_json(TEXT, max_size=100)


def places(data, path=()):
    items = (
        data.items()
        if isinstance(data, dict)
        else enumerate(data)
        if isinstance(data, list)
        else []
    )
    for key, value in items:
        yield (*path, key)
        yield from places(value, (*path, key))


JUNK = [
    None,
    True,
    0,
    1,
    -1,
    2,
    7,
    10**9,
    10**40,
    0.5,
    "",
    "1/2",
    "-3",
    "x",
    "1e5",
    [],
    [0],
    [[1]],
    {},
]


@pytest.mark.parametrize("name", EXPECTED)
@settings(max_examples=40)
@given(st.randoms(use_true_random=False))
def test_fuzzed_records_with_a_right_checksum_are_refused_or_proved(name, rng):
    record = json.loads((FIXTURES / f"{name}.json").read_text())
    *path, last = rng.choice(
        [p for p in places(record) if p[0] != "sides" or len(p) < 2 or p[1] < 2]
    )
    node = record
    for key in path:
        node = node[key]
    if rng.random() < 0.15:
        del node[last]
    else:
        node[last] = rng.choice(JUNK)
    try:
        D = DirichletDomain.from_json(resealed(record))
    except ValueError:
        return
    assert D.verify() and repr(D.signature()) == EXPECTED[name]["signature"]
