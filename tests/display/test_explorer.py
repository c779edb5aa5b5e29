"""The interactive page, in Chromium. What it shows is compared with what the package computes."""

import io
import re
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from examples import KINDS
from sage.all import SL2Z, Gamma0, I, QuaternionAlgebra, matrix, prod

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    api, program = pytest.importorskip("playwright.sync_api"), shutil.which("chromium")
    if program is None:
        pytest.skip("chromium is not on the path")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, tmp_path):
    """
    A function that opens the page of a domain. The page must not complain, nor fetch anything.
    """
    pages, complaints, requests = [], [], []

    def opened(D, inline=False, **options):
        written = D.explore(tmp_path / "domain.html")
        if inline:
            written.path.write_text(written._repr_html_())
        page = browser.new_page(viewport={"width": 1000, "height": 700}, **options)
        page.on("pageerror", complaints.append)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        pages.append(page)
        page.goto(written.path.as_uri())
        return Visit(D, page, page.frames[-1])

    yield opened
    for page in pages:
        page.close()
    assert not complaints and set(requests) == {(tmp_path / "domain.html").as_uri()}


class Visit:
    def __init__(self, D, page, frame):
        self.page, self.frame, self.centre = page, frame, complex(D.center())
        self.text("group")
        box = frame.locator("#surface").bounding_box()
        self.middle = complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self.radius = min(box["width"], box["height"]) / 2 / 1.04

    def text(self, name):
        self.frame.evaluate(
            "new Promise(r => requestAnimationFrame(() => requestAnimationFrame(r)))"
        )
        return self.frame.locator(f"#{name}").text_content()

    def pixel(self, w):
        """Where a point of the disc is at the start, if the whole disc is shown."""
        z = self.middle + self.radius * complex(w).conjugate()
        return z.real, z.imag

    def press(self, keys):
        for key in keys.split():
            self.page.keyboard.press(key)
        return self.text("heading")

    def position(self, pixel):
        self.page.mouse.move(*pixel)
        return number(self.text("position"))

    def image(self):
        from PIL import Image

        self.text("group")
        picture = Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")
        return np.asarray(picture).astype(int)


def number(text):
    x, y = re.search(r"(\S+) \+ (\S+)i", text).groups()
    return complex(float(x), float(y))


def middle_of(side):
    """The middle of the arc of a side in the disc, which is orthogonal to the unit circle."""
    z, w = map(complex, side.endpoints("PD"))
    return (z + w) / 2 - 0.5j * (w - z) * np.tan(np.angle(1 - z.conjugate() * w) / 2)


def longest_side(D):
    return max(D.sides(), key=lambda side: abs(np.subtract(*map(complex, side.endpoints("PD")))))


def test_pointing_at_a_side_lights_its_partner_and_shows_its_element(visit):
    D = KINDS["eichler"]().dirichlet_domain()
    V, side = visit(D), longest_side(D)
    before = V.image()
    V.page.mouse.move(*V.pixel(middle_of(side)))
    assert V.text("heading") == f"Side {side.index}, paired with side {side.partner}"
    assert V.text("details") == f"s{side.index} = {side.element}"
    changed = abs(V.image() - before).sum(axis=2) > 30
    x, y = map(int, V.pixel(middle_of(D.sides()[side.partner])))
    assert changed[y - 3 : y + 3, x - 3 : x + 3].mean() > 0.6


def test_pointing_at_a_vertex_shows_its_cycle_and_order(visit):
    D = DirichletDomain(SL2Z, 2 * I)
    V, vertices = visit(D), D.vertices("PD")
    for k, cycle, kind in (1, "1, 3", "order 3"), (2, "2", "order 2"), (0, "0", "A cusp"):
        V.page.mouse.move(*V.pixel(vertices[k]))
        assert V.text("heading").startswith(f"Vertex {k} ")
        assert f"Cycle: {cycle}\n" in V.text("details") and kind in V.text("details")


@pytest.mark.parametrize("kind", ["eichler", "gamma0", "funnels"])
def test_a_click_outside_reduces_the_point_and_shows_the_tile(visit, kind):
    D = KINDS[kind]().dirichlet_domain()
    sides = [side for side in D.sides() if not side.is_free()]
    V, w = visit(D), min(map(middle_of, sides), key=abs)
    w, before = w / abs(w) * (1 + 2 * abs(w)) / 3, V.image()
    V.page.mouse.click(*V.pixel(w))
    z, details = number(V.text("heading")), V.text("details")
    reduced, g = D.reduce(z)
    assert abs((z - V.centre) / (z - V.centre.conjugate()) - w) < 0.01 and not g.is_one()
    assert abs(number(details) - reduced) < 1e-3 * reduced.imag
    letters = re.findall(r"s(\d+)(?:\^(\d+))?", details)
    assert prod(D.sides()[int(k)].element ** int(e or 1) for k, e in letters) == g
    assert (abs(V.image() - before).sum(axis=2) > 20)[:, :650].sum() > 150


@pytest.mark.parametrize("model", ["PD", "UHP", "KM"])
def test_a_drag_is_an_isometry_that_carries_the_point_along(visit, model):
    def distance(z, w):
        return 2 * np.arctanh(abs((z - w) / (z - w.conjugate())))

    V = visit(DirichletDomain(SL2Z, 2 * I))
    V.page.click(f"#{model}")
    start, end, other = (V.pixel(w) for w in (0.1 + 0.1j, -0.3 + 0.3j, 0.4 - 0.2j))
    before = [V.position(pixel) for pixel in (other, end, start)]
    V.page.mouse.down()
    V.page.mouse.move(*end, steps=3)
    V.page.mouse.up()
    after = [V.position(pixel) for pixel in (other, end)]
    assert distance(after[1], before[2]) < 0.02 < 0.3 < distance(after[0], before[0])
    assert abs(distance(*after) - distance(*before[:2])) < 1e-3
    assert V.frame.get_attribute(f"#{model}", "aria-pressed") == "true"


def test_the_three_models_put_a_point_where_the_package_does(visit):
    D = KINDS["surface"]().dirichlet_domain()
    V, side = visit(D), longest_side(D)
    V.press("3")
    V.page.mouse.move(*V.pixel(sum(side.endpoints("KM")) / 2))
    assert V.text("heading").startswith(f"Side {side.index},")
    V.press("2")
    left, right = (V.position(V.pixel(x + 0.9j)) for x in (-0.9, 0.9))
    assert abs(left.imag / right.imag - 1) < 1e-3 and left.real < right.real


def test_one_side_of_a_hundred_thousand_fills_the_window(visit):
    D = ShimuraGamma0(200006).dirichlet_domain()
    V, side = visit(D), D.sides()[54321]
    V.page.fill("#number", "54321")
    V.page.press("#number", "Enter")
    V.press("Escape")
    V.page.mouse.move(*V.pixel(0))
    assert V.text("heading") == f"Side 54321, paired with side {side.partner}"
    B = D.group().quaternion_algebra()
    assert D.group()(eval(V.text("details").split("=")[1], B.gens_dict())) == side.element
    z, w = map(complex, side.endpoints("PD"))
    V.page.mouse.move(*V.pixel((w - z) / abs(w - z) * 0.416))  # half the side is 0.4 of the reach
    assert D.nsides() > 10**5 and V.text("heading").startswith("Vertex 54322 ")


def test_many_elements_are_written_as_sage_reads_them():
    for G in FuchsianGroup(Gamma0(1009)), ShimuraGamma0(KINDS["golden"]()._family.ideals()[0], 41):
        D, B = G.dirichlet_domain(), G.quaternion_algebra()
        texts = re.search(r'"elements":\["(.*?)"\]\}', D.explore().html).group(1).split('","')
        names = {**B.gens_dict(), "w": B.base_ring().gen()}
        for side in D.sides()[::97]:
            value = eval(texts[side.index].replace(";", ","), names)
            assert G(matrix(2, value) if isinstance(value, list) else value) == side.element
        assert len(texts) == D.nsides() > 1000


def test_the_keyboard_reaches_everything(visit):
    D = KINDS["eichler"]().dirichlet_domain()
    V, partner = visit(D), D.sides()[1].partner
    assert V.press("n n n p") == f"Side 1, paired with side {partner}"
    assert V.press("o z c").startswith(f"Side {partner},")
    assert V.press("v v V").startswith(f"Vertex {partner} ") and V.press("Escape") == ""
    assert abs(number(V.press("0 Enter")) - V.centre) < 1e-3 and "in the domain" in V.text(
        "details"
    )
    assert V.press("ArrowLeft " * 30 + "Enter").startswith("z") and "reduces" in V.text("details")
    before = V.image()
    for key in "t", "+", "Shift+ArrowUp", "2":
        V.press(key)
        assert not np.array_equal(before, before := V.image())


def test_fingers_choose_drag_and_pinch(visit):
    D = KINDS["eichler"]().dirichlet_domain()
    V, side = visit(D, has_touch=True), longest_side(D)
    V.page.touchscreen.tap(*V.pixel(middle_of(side)))
    assert V.text("heading").startswith(f"Side {side.index},")
    session = V.page.context.new_cdp_session(V.page)

    def gesture(*paths):
        for kind, t in ("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1), ("touchEnd", 1):
            pixels = [V.pixel(z + t * (w - z)) for z, w in paths] * (kind != "touchEnd")
            points = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(pixels)]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    wanted = V.position(V.pixel(0.2))
    gesture((-0.2, -0.6), (0.2, 0.6))
    assert abs(V.position(V.pixel(0.6)) - wanted) < 0.02
    gesture((0.6, 0.3j))
    assert abs(V.position(V.pixel(0.3j)) - wanted) < 0.02


def test_names_stay_text_and_the_view_is_saved_from_a_notebook(visit, tmp_path):
    G = FuchsianGroup(QuaternionAlgebra(3, -1, names="script,b,img"), 5)
    G.rename(name := '</script><img src=x onerror=alert(1)> "&amp; $data <!-- ]]> \u2028\u0393')
    V = visit(G.dirichlet_domain(), inline=True)
    assert V.text("group") == name and not V.frame.locator("img").count()
    with V.page.expect_download() as download:
        V.frame.click("#save")
    title, *paths = ElementTree.parse(download.value.path()).getroot()
    assert title.text == name and {path.tag.split("}")[1] for path in paths} == {"path"}
    sides = [path.get("d").count("M") for path in paths if path.get("stroke-width") == "2.2"]
    assert sum(sides) == G.dirichlet_domain().nsides()


@pytest.mark.parametrize("kind", ["trivial", "cyclic", "triangle", "hecke", "funnels"])
def test_odd_domains_are_drawn_and_survive_every_key(visit, kind):
    V = visit(KINDS[kind]().dirichlet_domain())
    for model in "123":
        V.press(f"0 {model}")
        assert (abs(V.image()[:, :650] - [247, 238, 211]).sum(axis=2) < 9).mean() > 0.01
        V.press("n z c o v z c o n n z ArrowUp Enter z c o")
        assert "NaN" not in V.text("heading") + V.text("details")
