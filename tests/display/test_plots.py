"""Pictures."""

import numpy as np
import pytest
from examples import KINDS
from sage.all import SL2Z, Graphics, HyperbolicPlane, I

from sage_fuchsian import DirichletDomain
from sage_fuchsian.display._arcs import Paths, arcs, turning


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
