// The hyperbolic plane in doubles. A point is [x, y] in the disc, and an isometry is
// [alpha, beta], which takes w to (alpha w + beta) / (conj(beta) w + conj(alpha)).

export const add = (z, w) => [z[0] + w[0], z[1] + w[1]];
export const subtract = (z, w) => [z[0] - w[0], z[1] - w[1]];
export const scaled = (z, c) => [c * z[0], c * z[1]];
export const times = (z, w) => [z[0] * w[0] - z[1] * w[1], z[0] * w[1] + z[1] * w[0]];
export const conjugate = (z) => [z[0], -z[1]];
export const square = (z) => z[0] * z[0] + z[1] * z[1];
export const size = (z) => Math.sqrt(square(z));
export const argument = (z) => Math.atan2(z[1], z[0]);
export const divide = (z, w) => scaled(times(z, conjugate(w)), 1 / square(w));

export const ONE = [1, 0];
export const IDENTITY = [ONE, [0, 0]];

export const inverse = ([alpha, beta]) => [conjugate(alpha), scaled(beta, -1)];

export const apply = ([alpha, beta], w) =>
  divide(add(times(alpha, w), beta), add(times(conjugate(beta), w), conjugate(alpha)));

export const compose = ([a, b], [c, d]) => [
  add(times(a, c), times(b, conjugate(d))),
  add(times(a, d), times(b, conjugate(c))),
];

/** The translation that takes 0 to w. */
export function translation(w) {
  const scale = 1 / Math.sqrt(1 - square(w));
  return [[scale, 0], scaled(w, scale)];
}

/** The translation that takes one point to another. */
export function sliding(from, to) {
  const there = translation(from);
  const back = inverse(there);
  return compose(there, compose(translation(apply(back, to)), back));
}

/** The angle through which the geodesic between two points turns, to the left. */
export const turning = (z, w) => 2 * argument(subtract(ONE, times(conjugate(z), w)));

/** The middle of the circular arc between two points that turns through an angle. */
export function middle(z, w, angle) {
  const half = scaled(subtract(w, z), 0.5);
  return add(add(z, half), times(half, [0, -Math.tan(angle / 4)]));
}

// Just inside the rim, the real line becomes a huge circle, so nothing is infinite.
const INSIDE = 1 - 1e-13;

/** For each model, the maps from the disc and back. Outside the plane, the second gives no point. */
export const MODELS = {
  PD: { from: (w) => w, to: (z) => z },
  KM: {
    from: (w) => scaled(w, 2 / (1 + square(w))),
    to: (z) => (square(z) < 1 ? scaled(z, 1 / (1 + Math.sqrt(1 - square(z)))) : z),
  },
  UHP: {
    from: (w) =>
      times([0, 1], divide(add(ONE, scaled(w, INSIDE)), subtract(ONE, scaled(w, INSIDE)))),
    to: (z) => divide(subtract(z, [0, 1]), add(z, [0, 1])),
  },
};
