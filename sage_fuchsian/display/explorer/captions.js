// What the panel says about a side, a vertex or a point. It is only ever set as text.

import { MODELS, square } from "./plane.js";
import { CUSP, FUNNEL } from "./polygon.js";

/** A point of the disc, by its coordinate in the half-plane on which the group acts. */
export function coordinate(polygon, w) {
  const [x0, y0] = polygon.centre;
  const [u, v] = MODELS.UHP.from(w);
  if (square([u, v]) > 1e24) return "∞";
  const [x, y] = [x0 + y0 * u, 1 - square(w) < 1e-14 ? 0 : y0 * v];
  // Enough digits to tell points apart that are at a distance of 1/10000.
  const places = Math.min(Math.max(Math.ceil(4 - Math.log10(y || 1e-5 * y0)), 0), 100);
  const [real, imaginary] = [x, y].map((part) => String(Number(part.toFixed(places))));
  return y ? `${real} + ${imaginary}i` : real;
}

/** The product of the elements of some sides that were applied in turn. */
function product(word) {
  const runs = [];
  for (const side of word) {
    if (runs[0]?.side === side) runs[0].exponent++;
    else runs.unshift({ side, exponent: 1 });
  }
  const powers = runs.map(({ side, exponent }) => `s${side}${exponent > 1 ? `^${exponent}` : ""}`);
  return shortened(powers).join(" · ");
}

const shortened = (items) => (items.length > 40 ? [...items.slice(0, 40), "…"] : items);

function kindOf(order) {
  if (order === CUSP) return "A cusp: the stabilizer is parabolic, of infinite order";
  if (order === FUNNEL) return "It borders on a funnel";
  return order > 1 ? `Elliptic, of order ${order}` : "Order 1: the angles add up to 2π";
}

/** A heading and some lines. */
export function caption(polygon, { side, vertex, point, reduced }) {
  if (side !== undefined) {
    if (polygon.isFree(side)) return [`Side ${side}`, "A free side, on the circle at infinity"];
    const heading = `Side ${side}, paired with side ${polygon.partners[side]}`;
    return [heading, `s${side} = ${polygon.texts[side]}`];
  }
  if (vertex !== undefined) {
    return [
      `Vertex ${vertex} ≈ ${coordinate(polygon, polygon.vertex(vertex))}`,
      `Cycle: ${shortened(polygon.cycle(vertex)).join(", ")}`,
      kindOf(polygon.orders[vertex]),
    ];
  }
  const heading = `z ≈ ${coordinate(polygon, point)}`;
  if (!reduced) return [heading, "It is too deep in a cusp for this page; D.reduce(z) can do it"];
  if (!reduced.word.length) return [heading, "It lies in the domain"];
  return [
    heading,
    `It reduces to gz ≈ ${coordinate(polygon, reduced.w)}`,
    `g = ${product(reduced.word)}`,
  ];
}
