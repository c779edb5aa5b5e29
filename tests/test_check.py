"""The second proof takes every record, and refuses those that were altered."""

import copy
import json
import shutil
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest
from examples import KINDS, T, resealed
from sage.all import Gamma0, Gamma1

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, TriangleGroup, check

FIXTURES = Path(__file__).parent / "storage" / "fixtures"
EXPECTED = json.loads((FIXTURES / "expected.json").read_text())


def record_of(G):
    return json.loads(G.dirichlet_domain().to_json())


def proved(record):
    return check.prove(json.loads(resealed(record)))


@pytest.mark.parametrize("kind", KINDS)
def test_proves_every_kind_of_group(kind):
    assert KINDS[kind]().dirichlet_domain().verify(independent=True)


@pytest.mark.parametrize("name", EXPECTED)
def test_proves_version_1_records(name, capsys):
    assert check.main([str(FIXTURES / f"{name}.json")]) == 0
    assert f"signature {EXPECTED[name]['signature']}," in capsys.readouterr().out


def test_follows_a_generator_far_round_a_cusp():
    G = FuchsianGroup([[[1, 0], [2, 1]], [[1, 2], [0, 1]], [[1, 0], [2 * 10**40, 1]]])
    assert G.dirichlet_domain().verify(independent=True)


@pytest.mark.parametrize("name", EXPECTED)
def test_agrees_with_the_loader_on_altered_records(name):
    """A change of one number is refused by both, or gives another true record."""
    original, rng = json.loads((FIXTURES / f"{name}.json").read_text()), Random(name)
    for _ in range(12):
        node = record = copy.deepcopy(original)
        while isinstance(node, (dict, list)) and node:
            keys = (
                [key for key in node if key != "sage"]
                if isinstance(node, dict)
                else range(len(node))
            )
            parent, key = node, rng.choice(keys)
            node = parent[key]
        parent[key] = (
            node + rng.choice([-1, 1]) if type(node) is int else rng.choice([1, "1/3", None])
        )
        try:
            signature = proved(record).polygon.signature()
        except ValueError:
            with pytest.raises(ValueError):
                DirichletDomain.from_json(resealed(record))
        else:
            harmless = key == "sha256" or parent is record["group"].get("algebra", {}).get("names")
            record["default"] = False  # only the package knows which centre that is
            assert (
                harmless
                or repr(DirichletDomain.from_json(resealed(record)).signature()) == signature
            )


SIX = ShimuraGamma0(6)


@pytest.mark.parametrize(
    "claimed, actual, reason",
    [
        (lambda: SIX, lambda: ShimuraGamma0(6, 5), "larger than the group's area"),
        (lambda: ShimuraGamma0(6, 5), lambda: SIX, "not in the group"),
        (lambda: SIX.positive_normalizer(), lambda: SIX.atkin_lehner_group([6]), "larger than"),
        (
            lambda: SIX.atkin_lehner_group([2]),
            lambda: SIX.atkin_lehner_group([3]),
            "not in the group",
        ),
        (
            lambda: SIX.congruence_subgroup(5, "gamma0"),
            lambda: SIX.congruence_subgroup(5, "gamma1"),
            "larger",
        ),
        (
            lambda: SIX.congruence_subgroup(5, "gamma1"),
            lambda: SIX.congruence_subgroup(5, "gamma0"),
            "not in",
        ),
        (
            lambda: FuchsianGroup([T]).congruence_subgroup(2),
            lambda: FuchsianGroup([T]).congruence_subgroup(4),
            "proper",
        ),
        (
            lambda: FuchsianGroup([[[1, 2], [0, 1]], T]),
            lambda: FuchsianGroup([[[1, 2], [0, 1]]]),
            "proper subgroup",
        ),
        (lambda: TriangleGroup(3, 2, 7), lambda: TriangleGroup(2, 3, 7), "."),
        (
            lambda: FuchsianGroup(Gamma1(5)),
            lambda: FuchsianGroup(Gamma0(5)).congruence_subgroup(5, "gamma0"),
            "not in",
        ),
    ],
)
def test_refuses_the_true_domain_of_another_group(claimed, actual, reason):
    with pytest.raises(ValueError, match=reason):
        proved({**record_of(actual()), "group": record_of(claimed())["group"]})


@pytest.mark.parametrize("shift", [2, 3])  # the area is finite, or not
def test_refuses_a_cover_whose_sides_leave_the_larger_group(shift):
    """The two groups meet in just the stabilizer, so each coset of that passes its test."""
    G = FuchsianGroup([[1, shift, 0, 1], [1, 0, shift, 1]])
    H = G.cover([[2, 1], [2, 1]])
    larger = FuchsianGroup([*(g.matrix() for g in H.gens()), [0, -1, 1, 0]])
    claimed = record_of(H)
    actual = json.loads(larger.dirichlet_domain(center=H.dirichlet_domain().center()).to_json())
    with pytest.raises(ValueError, match="not in the group"):
        proved({**claimed, "sides": actual["sides"]})


def test_a_cover_takes_a_bounded_number_of_signs_for_each_side(monkeypatch):
    calls, sign = [], check.Plane.sign
    monkeypatch.setattr(check.Plane, "sign", lambda *args: calls.append(0) or sign(*args))
    for n in 8, 64:
        turn = [*range(2, n + 1), 1]
        record = record_of(FuchsianGroup([[1, 2, 0, 1], [1, 0, 2, 1]]).cover([turn, turn]))
        calls.clear()
        assert proved(record).name.startswith(f"Subgroup of index {n} ")
        assert len(calls) < 10 * len(record["sides"])


def test_refuses_a_false_claim_to_be_sages_group():
    for G in SIX, FuchsianGroup(Gamma0(5)).congruence_subgroup(5, "gamma0"):
        record = record_of(G)
        record["group"]["modular"] = True
        with pytest.raises(ValueError, match="not Sage's"):
            proved(record)


@pytest.mark.parametrize("name", ["survey-pari-2.15.jsonl", "survey-pari-2.17.jsonl"])
def test_proves_surveys_with_their_summaries(name, tmp_path, capsys):
    lines = [json.loads(line) for line in (FIXTURES / name).read_text().splitlines()]
    assert check.main([str(FIXTURES / name)]) == 0
    assert capsys.readouterr().out.count("proved: ") == sum("record" in line for line in lines)
    line = next(line for line in lines if "record" in line)
    changes = {
        "area": "7",
        "signature": {**line["signature"], "genus": 9},
        "key": "0",
        "description": "",
    }
    for key, value in changes.items():
        (tmp_path / name).write_text(f"{json.dumps(line)}\n{json.dumps({**line, key: value})}\n")
        assert check.main([str(tmp_path / name)]) == 1
        assert f"line 2: NOT proved: the {key}" in capsys.readouterr().err


@pytest.mark.slow
def test_runs_alone_when_it_is_copied(tmp_path):
    shutil.copy(check.__file__, tmp_path / "referee.py")
    (tmp_path / "sage_fuchsian.py").write_text("raise ImportError")  # it hides the package
    (tmp_path / "bad.json").write_text("[1")
    command = [sys.executable, str(tmp_path / "referee.py")]
    good = subprocess.run([*command, FIXTURES / "golden.json"], capture_output=True, text=True)
    assert good.returncode == 0 and "(1; 2^2; 0)" in good.stdout
    command = [sys.executable, "-m", "sage_fuchsian.check", tmp_path / "bad.json"]
    bad = subprocess.run(command, capture_output=True, text=True)
    assert bad.returncode == 1 and "not JSON" in bad.stderr
