// The domain: its vertices, its pairing, and the reduction of points.

import { add, apply, compose, conjugate, IDENTITY, inverse, square, times } from "./plane.js";

export const CUSP = 0;
export const FUNNEL = -1;

function doubles(text) {
  const bytes = atob(text);
  const view = new DataView(new ArrayBuffer(bytes.length));
  for (let k = 0; k < bytes.length; k++) view.setUint8(k, bytes.charCodeAt(k));
  return Float64Array.from({ length: bytes.length / 8 }, (_, k) => view.getFloat64(8 * k, true));
}

export class Polygon {
  constructor(data) {
    this.partners = data.partners;
    this.orders = data.orders;
    this.texts = data.elements;
    this.centre = data.centre;
    this.count = data.partners.length;
    this.vertices = doubles(data.vertices);
    // Each pair of sides has one matrix, that of its first side.
    this.matrices = doubles(data.matrices);
    this.pairs = new Int32Array(this.count);
    let pairs = 0;
    this.partners.forEach((partner, side) => {
      if (side < partner) this.pairs[side] = this.pairs[partner] = pairs++;
    });
    // One side for each isometric circle, in order: an involution has two.
    const halves = new Set(data.halves);
    this.circles = [...this.pairs.keys()].filter((k) => !this.isFree(k) && !halves.has(k));
    this.places = new Int32Array(this.count);
    this.circles.forEach((side, place) => {
      this.places[side] = place;
      if (halves.has(side + 1)) this.places[side + 1] = place;
    });
  }

  isFree(side) {
    return this.partners[side] === side;
  }

  vertex(k) {
    const place = 2 * (k % this.count);
    return [this.vertices[place], this.vertices[place + 1]];
  }

  element(side) {
    const [a, b, c, d] = this.matrices.subarray(4 * this.pairs[side], 4 * this.pairs[side] + 4);
    const g = [
      [a, b],
      [c, d],
    ];
    return side < this.partners[side] ? g : inverse(g);
  }

  /** The vertices that the group maps to a vertex, starting with it. */
  cycle(vertex) {
    const found = [];
    let k = vertex;
    do {
      found.push(k);
      k = (this.partners[k] + 1) % this.count;
    } while (k !== vertex);
    return found;
  }

  /** The power of a point with respect to a circle: negative inside, least for the one it faces. */
  power(place, w) {
    const [alpha, beta] = this.element(this.circles.at(place % this.circles.length));
    return (square(add(times(conjugate(beta), w), conjugate(alpha))) - 1) / square(beta);
  }

  /** Whether a point is beyond a side, and the ray to it leaves through that side's circle. */
  isBeyond(side, w) {
    const place = this.places[side];
    const power = this.power(place, w);
    return power < 0 && power <= this.power(place - 1, w) && power <= this.power(place + 1, w);
  }

  /** Algorithm 4.3: the image of a point, the element, and the sides applied; or null if too deep. */
  reduce(point) {
    const word = [];
    let [w, g] = [point, IDENTITY];
    while (word.length < 20 + 1e6 / (this.count + 10)) {
      let [side, least] = [-1, 0];
      for (let place = 0; place < this.circles.length; place++) {
        const power = this.power(place, w);
        if (power < least) [side, least] = [this.circles[place], power];
      }
      if (side < 0) return { w, g, word };
      [w, g] = [apply(this.element(side), w), compose(this.element(side), g)];
      word.push(side);
    }
    return null;
  }
}
