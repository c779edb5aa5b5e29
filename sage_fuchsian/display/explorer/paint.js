// The shapes of scene.js on a canvas, or as SVG.

export function paint(canvas, view, shapes) {
  const ratio = window.devicePixelRatio || 1;
  [canvas.width, canvas.height] = [view.width * ratio, view.height * ratio];
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  context.lineCap = context.lineJoin = "round";
  for (const { lines, fill, stroke, width, dash } of shapes) {
    context.beginPath();
    for (const line of lines) {
      context.moveTo(...line[0]);
      for (const [x, y] of line) context.lineTo(x, y);
    }
    if (fill) {
      context.fillStyle = fill;
      context.fill();
    }
    if (stroke) {
      [context.strokeStyle, context.lineWidth] = [stroke, width];
      context.setLineDash(dash ?? []);
      context.stroke();
    }
  }
}

function node(name, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) made.setAttribute(key, value);
  }
  return made;
}

/** A colour and its opacity apart, in the form that every program for drawings reads. */
function plainColour(colour, key) {
  if (!colour) return { [key]: "none" };
  const context = document.createElement("canvas").getContext("2d");
  context.fillStyle = colour;
  const parts = context.fillStyle.match(/^rgba\((.*), (.*)\)$/);
  return { [key]: parts ? `rgb(${parts[1]})` : context.fillStyle, [`${key}-opacity`]: parts?.[2] };
}

export function svgText({ width, height }, shapes, title) {
  const root = node("svg", {
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    "stroke-linecap": "round",
    "stroke-linejoin": "round",
  });
  root.appendChild(node("title", {})).textContent = title;
  const path = (line) => `M${line.map(([x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`).join("L")}`;
  for (const shape of shapes.filter(({ lines }) => lines.length)) {
    const attributes = {
      d: shape.lines.map(path).join(""),
      ...plainColour(shape.fill, "fill"),
      ...plainColour(shape.stroke, "stroke"),
      "stroke-width": shape.width,
      "stroke-dasharray": shape.dash?.join(" "),
    };
    root.appendChild(node("path", attributes));
  }
  return new XMLSerializer().serializeToString(root);
}
