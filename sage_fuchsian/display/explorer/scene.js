// The picture as a list of shapes, which paint.js draws. A shape has lines of pixels and a style.

import {
  add,
  apply,
  argument,
  compose,
  divide,
  inverse,
  middle,
  scaled,
  size,
  square,
  subtract,
  turning,
} from "./plane.js";
import { CUSP } from "./polygon.js";

const BUDGET = 20000; // sides of other tiles
const HUES = 34;

export const colourOf = (pair, light = 42) =>
  `hsl(${Math.round((216 + 137.508 * (pair % HUES)) % 360)}, 75%, ${light}%)`;

/** The arc of a side under an isometry: its ends, and the angle through which it turns. */
export function sideArc(polygon, side, g) {
  const [z, w] = [apply(g, polygon.vertex(side)), apply(g, polygon.vertex(side + 1))];
  const angle = polygon.isFree(side) ? argument(divide(w, z)) : turning(z, w);
  return [z, w, polygon.isFree(side) && angle < -1e-14 ? angle + 2 * Math.PI : angle];
}

/** A tile on the screen: its outline, its vertices, and the lines of the sides that can be seen. */
export function traced(polygon, view, g) {
  const outline = [];
  const lines = new Map();
  const corners = Array.from(polygon.partners, (_, k) => view.pixel(apply(g, polygon.vertex(k))));
  corners.forEach((p, side) => {
    const q = corners[(side + 1) % polygon.count];
    const length = size(subtract(q, p));
    view.extend(outline, p);
    if (polygon.isFree(side) || (length > 1.5 && !view.hides(p, q, length / 2 + 4))) {
      lines.set(side, view.arc(...sideArc(polygon, side, g)));
      for (const pixel of lines.get(side)) view.extend(outline, pixel);
    }
  });
  return { outline, corners, lines };
}

/** A point in sight at which the plane looks large. It is unlikely to be on a side. */
function roomyPoint(view) {
  let [best, most] = [null, 0];
  for (let k = 0; k < 49; k++) {
    const pixel = [view.width * ((k % 7) / 7 + 0.0713), view.height * (k / 49 + 0.0109)];
    const w = view.moved(pixel);
    const room = view.model === "UHP" ? view.inModel(pixel)[1] : w && 1 - square(w);
    if (w && room > most) [best, most] = [view.point(pixel), room];
  }
  return best;
}

/** The sides of the tiles in sight. Each tile is reached from the one toward a chosen point. */
function tessellation(polygon, view) {
  const point = polygon.count && polygon.count < BUDGET / 4 ? roomyPoint(view) : null;
  const root = point && polygon.reduce(point);
  const found = [];
  let budget = BUDGET;
  let generation = root ? [{ g: compose(view.isometry, inverse(root.g)), w: root.w }] : [];
  while (generation.length && budget > 0) {
    const next = [];
    for (const { g, w } of generation) {
      budget -= polygon.count + 2;
      if (budget < 0) break;
      const { lines } = traced(polygon, view, g);
      const crossed = new Set();
      for (const [side, line] of lines) {
        if (polygon.isFree(side)) continue;
        found.push([side, line]);
        const length = size(subtract(line[0], line.at(-1)));
        const seen = apply(polygon.element(side), w);
        if (length < 3 || crossed.has(polygon.places[side])) continue;
        if (!polygon.isBeyond(polygon.partners[side], seen)) continue;
        crossed.add(polygon.places[side]);
        next.push({ g: compose(g, inverse(polygon.element(side))), w: seen, length });
      }
    }
    generation = next.sort((a, b) => b.length - a.length);
  }
  return found;
}

function byColour(polygon, lines, light, width) {
  const shapes = new Map();
  for (const [side, line] of lines) {
    const stroke = colourOf(polygon.pairs[side], light);
    if (!shapes.has(stroke)) shapes.set(stroke, { lines: [], stroke, width });
    shapes.get(stroke).lines.push(line);
  }
  return [...shapes.values()];
}

/** A regular polygon round a pixel. With many corners it is a circle. */
export function marker(pixel, radius, corners = 20) {
  return Array.from({ length: corners + 1 }, (_, k) => {
    const angle = (2 * Math.PI * k) / corners;
    return add(pixel, scaled([Math.sin(angle), -Math.cos(angle)], radius));
  });
}

export const cross = (p, r) => [
  [add(p, [-r, 0]), add(p, [r, 0])],
  [add(p, [0, -r]), add(p, [0, r])],
];

/** All that changes only with the view; and the trace of the domain, for pointing. */
export function background(polygon, view, theme, tiles) {
  const trace = traced(polygon, view, view.isometry);
  const rim = [1, -1].flatMap((x) => view.arc([x, 0], [-x, 0], Math.PI));
  const sides = [...trace.lines].filter(([side]) => !polygon.isFree(side));
  const free = [...trace.lines].filter(([side]) => polygon.isFree(side)).map(([, line]) => line);
  const outline = polygon.count ? [...trace.outline, trace.outline[0]] : rim;
  const centre = view.pixel(apply(view.isometry, [0, 0]));
  const [elliptic, cusps] = [[], []];
  const radius = sides.length > 400 ? 2.5 : 4.5;
  trace.corners.forEach((p, k) => {
    const order = polygon.orders[k];
    if (view.hides(p, p, 9)) return;
    if (order === CUSP) cusps.push(marker(p, radius));
    if (order > 1) elliptic.push(marker(p, radius * (order > 2 ? 1.3 : 1), order > 2 ? order : 20));
  });
  const shapes = [
    { lines: [rim], fill: theme.plane },
    ...byColour(polygon, tiles ? tessellation(polygon, view) : [], theme.faint, 0.8),
    { lines: [rim], stroke: theme.rim, width: 0.8 },
    { lines: [outline], fill: theme.domain, stroke: theme.rim, width: 0.8 },
    ...byColour(polygon, sides, theme.light, sides.length > 400 ? 1.4 : 2.2),
    { lines: free, stroke: theme.ink, width: 2, dash: [1, 5] },
    { lines: elliptic, fill: theme.ink },
    { lines: cusps, fill: theme.plane, stroke: theme.ink, width: 1.2 },
    { lines: view.hides(centre, centre, 9) ? [] : cross(centre, 5), stroke: theme.ink, width: 1.5 },
  ];
  return { shapes, trace };
}

/** What lights up for a side, a vertex or a reduced point. */
export function highlight(polygon, view, theme, { side, vertex, point, reduced }) {
  const g = view.isometry;
  const link = (z, w) => ({
    lines: [view.arc(z, w, turning(z, w))],
    stroke: theme.accent,
    width: 1,
    dash: [4, 4],
  });
  const dots = (points, radius) =>
    points
      .map((w) => view.pixel(w))
      .flatMap((p) => (view.hides(p, p, 20) ? [] : [marker(p, radius)]));
  if (side !== undefined) {
    const arcs = [side, polygon.partners[side]].map((k) => sideArc(polygon, k, g));
    const lines = arcs.map((arc) => view.arc(...arc));
    const middles = arcs.map((arc) => middle(...arc));
    const small = middles.filter((_, k) => size(subtract(lines[k][0], lines[k].at(-1))) < 10);
    return [
      { lines, stroke: theme.glow, width: 11 },
      { lines, stroke: colourOf(polygon.pairs[side], theme.light), width: 3.5 },
      { lines: dots(small, 10), stroke: theme.accent, width: 2 },
      link(...middles),
    ];
  }
  if (vertex !== undefined) {
    const points = polygon.cycle(vertex).map((k) => apply(g, polygon.vertex(k)));
    return [
      ...points.slice(1, 40).map((w, k) => link(points[k], w)),
      { lines: dots(points, 9), fill: theme.glow, stroke: theme.accent, width: 2 },
    ];
  }
  if (!reduced) return [];
  const { outline } = traced(polygon, view, compose(g, inverse(reduced.g)));
  const ends = [apply(g, point), apply(g, reduced.w)];
  const tile = outline.length ? [[...outline, outline[0]]] : [];
  return [
    { lines: tile, fill: theme.tile, stroke: theme.accent, width: 1.5 },
    link(...ends),
    { lines: dots(ends.slice(0, 1), 5), fill: theme.plane, stroke: theme.accent, width: 2 },
    { lines: dots(ends.slice(1), 5), fill: theme.accent },
  ];
}

function distanceToLine(pixel, line) {
  let least = size(subtract(pixel, line[0]));
  for (let k = 1; k < line.length; k++) {
    const step = subtract(line[k], line[k - 1]);
    const along = Math.min(Math.max(divide(subtract(pixel, line[k - 1]), step)[0] || 0, 0), 1);
    least = Math.min(least, size(subtract(pixel, add(line[k - 1], scaled(step, along)))));
  }
  return least;
}

/** The vertex or the side within some pixels of a pixel, or null. */
export function pick({ corners, lines }, pixel, within) {
  let [side, least] = [-1, within];
  corners.forEach((p, k) => {
    const distance = distanceToLine(pixel, lines.get(k) ?? [p]);
    if (distance < least) [side, least] = [k, distance];
  });
  if (side < 0) return null;
  const ends = [side, (side + 1) % corners.length];
  // A short side keeps its middle, or it could not be pointed at.
  const near = Math.min(within, size(subtract(corners[ends[0]], corners[ends[1]])) / 4);
  const vertex = ends.find((k) => size(subtract(pixel, corners[k])) < near);
  return vertex === undefined || !lines.has(side) ? { side } : { vertex };
}
