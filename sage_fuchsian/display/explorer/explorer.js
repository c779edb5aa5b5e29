// The state of the page, and what can be done to it.

import { caption, coordinate } from "./captions.js";
import { paint, svgText } from "./paint.js";
import { apply, IDENTITY, inverse, MODELS, middle, size, subtract, translation } from "./plane.js";
import { background, cross, highlight, pick, sideArc } from "./scene.js";
import { View } from "./view.js";

export const part = (id) => document.getElementById(id);

function readTheme() {
  const style = getComputedStyle(document.documentElement);
  const names = ["plane", "domain", "rim", "ink", "accent", "glow", "tile", "light", "faint"];
  return Object.fromEntries(
    names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]),
  );
}

export class Explorer {
  view = new View();
  tiles = true;
  chosen = null; // a side, a vertex or a point
  pointed = null; // the same, while the pointer is on it
  cursor = null; // the pixel of the pointer
  crosshair = false; // whether keys move the view, and the middle stands for the pointer
  scene = null; // null when the view has changed
  waiting = false;

  constructor(polygon) {
    this.polygon = polygon;
    this.theme = readTheme();
  }

  changed() {
    [this.scene, this.pointed] = [null, null];
    this.redraw();
  }

  redraw() {
    if (this.waiting) return;
    this.waiting = true;
    requestAnimationFrame(() => {
      this.waiting = false;
      this.draw();
    });
  }

  /** The scene for the present view. It is painted once, under the highlights. */
  current() {
    if (!this.scene) {
      this.theme = readTheme();
      this.scene = background(this.polygon, this.view, this.theme, this.tiles);
      paint(part("picture"), this.view, this.scene.shapes);
    }
    return this.scene;
  }

  lit() {
    const things = [...new Set([this.chosen, this.pointed])].filter(Boolean);
    return things.flatMap((thing) => highlight(this.polygon, this.view, this.theme, thing));
  }

  draw() {
    this.current();
    const lines = this.crosshair ? cross(this.view.middle, 12) : [];
    const crosshair = { lines, stroke: this.theme.accent, width: 1 };
    paint(part("surface"), this.view, [...this.lit(), crosshair]);
    const thing = this.pointed ?? this.chosen;
    const [heading, ...details] = thing ? caption(this.polygon, thing) : [""];
    if (part("heading").textContent !== heading) {
      part("heading").textContent = heading;
      part("details").textContent = details.join("\n");
    }
    const pixel = this.crosshair ? this.view.middle : this.cursor;
    const w = pixel && this.view.point(pixel);
    part("position").textContent = w ? coordinate(this.polygon, w) : "";
    part("hint").hidden = Boolean(thing);
    for (const id of ["closer", "centre", "partner"]) part(id).disabled = !this.chosen;
    part("tiles").setAttribute("aria-pressed", this.tiles);
    for (const model of Object.keys(MODELS)) {
      part(model).setAttribute("aria-pressed", model === this.view.model);
    }
  }

  /** Fit the window round the domain, or round the plane if the domain is large. */
  fit() {
    const { polygon, view } = this;
    const model = MODELS[view.model];
    const points = polygon.partners.map((_, k) =>
      model.from(apply(view.isometry, polygon.vertex(k))),
    );
    if (view.model === "UHP") {
      const xs = points.filter((z) => size(z) < 1e9).map(([x]) => x);
      xs.sort((a, b) => a - b);
      const skipped = Math.floor(xs.length / 8);
      const [left, right] = [Math.min(xs[skipped] ?? -1, 0), Math.max(xs.at(-1 - skipped) ?? 1, 0)];
      view.reach = Math.max(
        (0.7 * (right - left) * Math.min(view.width, view.height)) / view.width,
        1,
      );
      view.focus = [(left + right) / 2, (0.42 * view.height) / view.scale];
    } else {
      const radius = points.reduce((most, z) => Math.max(most, size(z)), polygon.count ? 0 : 1);
      [view.focus, view.reach] = [[0, 0], Math.min(1.04, 3 * radius)];
    }
    this.changed();
  }

  chooseNothing() {
    [this.chosen, this.crosshair] = [null, false];
    this.redraw();
  }

  reset() {
    [this.view.isometry, this.chosen] = [IDENTITY, null];
    this.fit();
  }

  setModel(model) {
    this.view.model = model;
    this.fit();
  }

  toggleTiles() {
    this.tiles = !this.tiles;
    this.changed();
  }

  zoom(factor, pixel = this.view.middle) {
    this.view.zoom(pixel, factor);
    this.changed();
  }

  point(pixel) {
    this.cursor = pixel;
    this.pointed = pixel && pick(this.current().trace, pixel, 8);
    this.redraw();
  }

  /** Choose the side or the vertex at a pixel, or else reduce the point there. */
  choose(pixel, within) {
    const point = this.view.point(pixel);
    this.chosen = pick(this.current().trace, pixel, within);
    this.chosen ??= point && { point, reduced: this.polygon.reduce(point) };
    this.pointed = null;
    this.redraw();
  }

  /** The moved point that stands for what is chosen, and others that should be seen with it. */
  places() {
    const { polygon, view } = this;
    const { side, vertex, point } = this.chosen;
    if (side !== undefined) {
      const arc = sideArc(polygon, side, view.isometry);
      return [middle(...arc), arc[0], arc[1]];
    }
    const near = [0, 1, polygon.count - 1].map((step) => polygon.vertex(vertex + step));
    return (point ? [point] : near).map((w) => apply(view.isometry, w));
  }

  /** Zoom to what is chosen. */
  closer() {
    if (!this.chosen) return;
    const { view } = this;
    const points = this.places().map(MODELS[view.model].from);
    const [focus, ...others] = points.filter((z) => size(z) < 1e9);
    if (!focus) return;
    const reach = Math.max(0, ...others.map((z) => 2.5 * size(subtract(z, focus))));
    const upright = points.some((z) => size(z) >= 1e9); // in the half-plane, up to infinity
    view.focus = focus;
    view.zoom(view.middle, upright ? view.reach / (1 + focus[1]) : view.reach / reach || 1);
    if (!reach && !upright) view.reach = 0.01 * (1 + size(focus));
    this.changed();
  }

  /** Bring what is chosen to the middle of the plane, by an isometry. */
  centre() {
    const [w] = this.chosen ? this.places() : [];
    if (!w || size(w) > 1 - 1e-12) return;
    this.view.move(inverse(translation(w)));
    this.fit();
  }

  /** Choose a side or a vertex by its number, and zoom to it unless it is easy to see. */
  select(kind, number) {
    const { count } = this.polygon;
    if (!count) return;
    this.chosen = { [kind]: ((number % count) + count) % count };
    this.pointed = null;
    const [p, ...others] = this.places().map((w) => this.view.pixel(w));
    if (this.view.hides(p, p, -10) || others.every((q) => size(subtract(p, q)) < 12)) this.closer();
    this.redraw();
  }

  step(kind, step) {
    const number = this.chosen?.side ?? this.chosen?.vertex;
    this.select(
      kind,
      number === undefined ? 0 : number + (this.chosen[kind] === undefined ? 0 : step),
    );
  }

  /** Go to the paired side, to the next vertex of the cycle, or to the reduced point. */
  partner() {
    const { side, vertex, reduced } = this.chosen ?? {};
    if (side !== undefined) this.select("side", this.polygon.partners[side]);
    if (vertex !== undefined) this.select("vertex", this.polygon.partners[vertex] + 1);
    if (reduced) {
      this.view.move(inverse(translation(apply(this.view.isometry, reduced.w))));
      this.fit();
    }
  }

  save() {
    const text = svgText(this.view, [...this.current().shapes, ...this.lit()], document.title);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    link.download = "domain.svg";
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }
}
