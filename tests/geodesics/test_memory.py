"""The lists of geodesics and of short elements keep to ``max_memory``, with their domain."""

import pytest
from examples import KINDS
from memory import assert_keeps_to, skew_modular_group
from sage.all import QQ, SL2Z, Gamma0, I

from sage_fuchsian import DirichletDomain, FuchsianGroup, LimitError, ShimuraGamma0, TriangleGroup

LIMIT = 2 * 10**7


CALLS = {
    "a cusp": (lambda: FuchsianGroup(SL2Z), "length_spectrum", [10], True),
    "many elements": (lambda: FuchsianGroup(SL2Z), "short_elements", [8.3], True),
    "degree 11": (lambda: TriangleGroup(2, 3, 23), "length_spectrum", [7], True),
    "degree 398": (lambda: TriangleGroup(2, 3, 797), "systole", [], False),
    "large entries": (lambda: skew_modular_group(300), "length_spectrum", [5], True),
    "large powers": (lambda: FuchsianGroup([[[1001, 0], [0, 1000]]]), "short_elements", [9], False),
    "a large domain": (lambda: ShimuraGamma0(2 * 200003), "systole", [], False),
    "a large cover": (lambda: FuchsianGroup(Gamma0(100003)), "short_elements", [3, I], False),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CALLS)
def test_the_limit_holds(name):
    group, method, arguments, fits = CALLS[name]
    KINDS["golden"]().systole()
    result = assert_keeps_to(LIMIT, getattr(group(), method), *arguments)
    assert (result is not None) == fits


@pytest.mark.parametrize("kind", ["eichler", "gamma0", "golden", "torus"])
def test_the_answer_does_not_depend_on_the_batches(kind, monkeypatch):
    def lists():
        return [entry.elements for entry in G.length_spectrum(5)], G.short_elements(6)

    G = KINDS[kind]()
    expected = lists()
    monkeypatch.setattr("sage_fuchsian.runtime._memory.Meter.batch", lambda *_: 7)
    assert lists() == expected


def test_the_limit_ends_with_the_call():
    G = ShimuraGamma0(6, 1009)
    with pytest.raises(LimitError, match="max_memory"):
        G.systole(max_memory=10**5)
    G.systole(max_memory=10**8)
    G._family.default.work.check_area(10**6)
    assert G.short_elements(1, I + QQ((1, 7))) and DirichletDomain(G).verify()


def test_a_picture_names_no_keyword_that_it_lacks():
    with pytest.raises(LimitError, match="tiles.*ask for fewer$"):
        DirichletDomain(SL2Z).plot(tiles=40)
