"""Pictures."""

import numpy as np
import pytest
from examples import KINDS
from sage.all import SL2Z, Gamma0, Graphics, HyperbolicPlane, I, Infinity, log

from sage_fuchsian import DirichletDomain, ShimuraGamma0, TriangleGroup
from sage_fuchsian.display._arcs import Inset, Paths, arcs, turning


@pytest.mark.parametrize("model", ["PD", "UHP", "KM"])
@pytest.mark.parametrize("kind", ["eichler", "gamma0", "funnels", "cyclic", "trivial"])
def test_every_kind_of_domain_renders(kind, model, tmp_path):
    D = KINDS[kind]().dirichlet_domain()
    picture = D.plot(
        model, labels=True, arrows=True, circles=True, neighbors=True, points=[D.center()]
    )
    assert isinstance(picture, Graphics) and picture.aspect_ratio() == 1
    assert all(
        np.isfinite(path.vertices).all()
        for p in picture
        if isinstance(p, Paths)
        for path in p.paths
    )
    picture.save(str(tmp_path / "domain.svg"))
    assert (tmp_path / "domain.svg").stat().st_size > 1000


@pytest.mark.parametrize(
    "suffix, start", [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_formats(suffix, start, tmp_path):
    G = KINDS["surface"]()
    G.dirichlet_domain().plot(geodesics=[G.systole()]).save(
        str(path := tmp_path / f"domain.{suffix}")
    )
    assert path.read_bytes().startswith(start)


def test_paired_sides_share_a_colour():
    D = KINDS["eichler"]().dirichlet_domain()
    (sides,) = [p for p in D.plot() if isinstance(p, Paths) and len(p.paths) == D.nsides()]
    colours = sides.style["edgecolors"]
    assert all(colours[i] == colours[j] for _, i, j in D.side_pairing())
    assert len(set(colours)) == D.nsides() // 2


@pytest.mark.parametrize(
    "model, start, end", [("PD", 0.3 + 0.5j, 0.9 - 0.1j), ("UHP", -2 + 0.1j, 3 + 1j)]
)
def test_arcs_are_geodesics(model, start, end):
    def distance(z, w):
        return np.arctanh(
            abs((z - w) / (1 - z.conjugate() * w if model == "PD" else z - w.conjugate()))
        )

    points = arcs(start, end, turning(start, end, model))[0]
    for middle in (points[:-1:3] + 3 * points[1::3] + 3 * points[2::3] + points[3::3]) / 8:
        assert np.isclose(
            distance(start, middle) + distance(middle, end), distance(start, end), atol=1e-9
        )


def test_conversion_to_sages_hyperbolic_plane():
    D, plane = DirichletDomain(SL2Z, 2 * I), HyperbolicPlane().UHP()
    for side in D.sides()[1:3]:
        image = side.element.isometry() * plane.get_point(2 * I)
        assert image == plane.get_point(I / 2) and side.geodesic().model() is plane
    assert D.sides()[0].geodesic().length() == float("inf")


def size(box):
    return box["xmax"] - box["xmin"], box["ymax"] - box["ymin"]


def sides_within(D, model, box):
    z = np.array([complex(w) for w in D.vertices(model) if w is not Infinity])
    return z[(box["xmin"] < z.real) & (z.real < box["xmax"]) & (z.imag < box["ymax"])]


@pytest.mark.parametrize("model", ["PD", "UHP", "KM"])
def test_a_small_domain_fills_the_window(model):
    D = TriangleGroup(2, 3, 7).dirichlet_domain()
    box, z = D.plot(model)._extra_kwds, np.array(list(map(complex, D.vertices(model))))
    assert len(sides_within(D, model, box)) == D.nsides() and z.imag.min() > box["ymin"]
    assert max(np.ptp(z.real) / size(box)[0], np.ptp(z.imag) / size(box)[1]) > 0.35


@pytest.mark.parametrize("G, model", [(ShimuraGamma0(6002), "PD"), (Gamma0(60), "UHP")])
def test_an_inset_enlarges_sides_that_are_too_small(G, model, tmp_path):
    D = DirichletDomain(G)
    (inset,) = [p for p in D.plot(model, labels=True) if isinstance(p, Inset)]
    assert 15 < len(sides_within(D, model, inset.window)) < 30
    assert size(inset.box)[0] > 3 * size(inset.window)[0]
    D.plot(model).save(str(tmp_path / "domain.png"))
    for options in {"inset": False}, {"xmin": 0}:
        assert not any(isinstance(p, Inset) for p in D.plot(model, **options))


def test_tiles_are_the_images_within_a_distance():
    D = DirichletDomain(SL2Z, 2 * I)
    # Within log 4 are S and the translations by 1, 2 and 3, at a distance 2 arcsinh(n/4).
    (tiles,) = [
        p for p in D.plot("UHP", tiles=log(4)) if vars(p).get("style", {}).get("zorder") == 1
    ]
    ends = {tuple(path.vertices[k].round(6).tolist()) for path in tiles.paths for k in (0, -1)}
    assert len(tiles.paths) == 7 * 4 and {(0, 0), (3, 1), (-3.5, 0.866025)} <= ends
    assert (4, 1) not in ends
