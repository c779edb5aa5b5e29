// What the window shows: an isometry, then a model, then a Euclidean zoom. It turns arcs into lines.

import {
  add,
  apply,
  argument,
  compose,
  divide,
  IDENTITY,
  inverse,
  MODELS,
  middle,
  scaled,
  size,
  sliding,
  square,
  subtract,
} from "./plane.js";

export class View {
  model = "PD";
  isometry = IDENTITY;
  focus = [0, 0]; // the point of the model in the middle of the window
  reach = 1; // how far it is from there to the nearest edge
  width = 1;
  height = 1;

  get scale() {
    return Math.min(this.width, this.height) / (2 * this.reach);
  }

  get middle() {
    return [this.width / 2, this.height / 2];
  }

  /** The pixel of a point of the disc that has been moved already. */
  pixel(w) {
    const [x, y] = scaled(subtract(MODELS[this.model].from(w), this.focus), this.scale);
    return [this.width / 2 + x, this.height / 2 - y];
  }

  inModel([x, y]) {
    return add(this.focus, scaled([x - this.width / 2, this.height / 2 - y], 1 / this.scale));
  }

  /** The moved point at a pixel, or null outside the plane. */
  moved(pixel) {
    const w = MODELS[this.model].to(this.inModel(pixel));
    return square(w) < 1 ? w : null;
  }

  /** The point at a pixel, in the disc about the centre of the domain, or null. */
  point(pixel) {
    const w = this.moved(pixel);
    return w && apply(inverse(this.isometry), w);
  }

  pan(from, to) {
    this.focus = add(this.focus, subtract(this.inModel(from), this.inModel(to)));
  }

  zoom(pixel, factor) {
    const fixed = this.inModel(pixel);
    this.reach = Math.min(Math.max(this.reach / factor, 1e-10), this.model === "UHP" ? 1e8 : 4);
    this.focus = add(this.focus, subtract(fixed, this.inModel(pixel)));
  }

  /** Move by an isometry, unless doubles could no longer follow. */
  move(isometry) {
    const moved = compose(isometry, this.isometry);
    if (size(moved[0]) < 1e6) this.isometry = moved;
  }

  /** Carry the point at one pixel to another; off the plane, move the window instead. */
  drag(from, to) {
    const [z, w] = [this.moved(from), this.moved(to)];
    if (z && w) this.move(sliding(z, w));
    else this.pan(from, to);
  }

  /** Whether all that is within a margin of the box of two pixels is out of sight. */
  hides(p, q, margin) {
    return (
      Math.max(p[0], q[0]) < -margin ||
      Math.max(p[1], q[1]) < -margin ||
      Math.min(p[0], q[0]) > this.width + margin ||
      Math.min(p[1], q[1]) > this.height + margin
    );
  }

  /** Add a pixel to a line. Browsers draw badly with huge numbers, so far pixels come nearer. */
  extend(line, [x, y]) {
    const far = 3 * (this.width + this.height);
    const p = [Math.min(Math.max(x, -far), far), Math.min(Math.max(y, -far), far)];
    if (!line.length || square(subtract(p, line.at(-1))) > 0.1) line.push(p);
  }

  /** The line of a circular arc between two moved points, which turns through an angle. */
  arc(z, w, angle) {
    const line = [];
    const follow = (z, p, w, q, angle, depth) => {
      const m = middle(z, w, angle);
      const r = this.pixel(m);
      const chord = size(subtract(q, p));
      // The picture is a circular arc in each model, so its bend at any point gives its height.
      const bend = Math.abs(argument(divide(subtract(q, r), subtract(r, p))));
      const height = bend < 1.5 ? (chord * Math.tan(bend / 2)) / 2 : Number.POSITIVE_INFINITY;
      const tiny = !(size(subtract(r, p)) + chord > 0.5);
      const straight = height < 0.1 && chord < this.width + this.height;
      if (tiny || straight || depth > 52 || Number.isNaN(bend) || this.hides(p, q, height + 4)) {
        this.extend(line, q);
      } else {
        follow(z, p, m, r, angle / 2, depth + 1);
        follow(m, r, w, q, angle / 2, depth + 1);
      }
    };
    this.extend(line, this.pixel(z));
    follow(z, this.pixel(z), w, this.pixel(w), angle, 0);
    return line;
  }
}
