// The mouse, fingers, the keyboard and the buttons. This file starts the page.

import { Explorer, part } from "./explorer.js";
import { add, scaled, size, subtract } from "./plane.js";
import { Polygon } from "./polygon.js";

function listenToPointers(explorer, surface) {
  const { view } = explorer;
  const pressed = new Map();
  let start = null; // where a press began, for as long as it may be a click
  const pixelOf = (event) => [event.offsetX, event.offsetY];

  surface.addEventListener("pointerdown", (event) => {
    surface.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pixelOf(event));
    start = pressed.size === 1 && event.button === 0 ? pixelOf(event) : null;
    explorer.crosshair = false;
  });
  surface.addEventListener("pointermove", (event) => {
    const [from, to] = [pressed.get(event.pointerId), pixelOf(event)];
    if (!from) return explorer.point(to);
    if (start && size(subtract(to, start)) < (event.pointerType === "touch" ? 9 : 4)) return;
    const [, other] = [...pressed].find(([id]) => id !== event.pointerId) ?? [];
    if (other) {
      const [before, after] = [from, to].map((pixel) => scaled(add(pixel, other), 0.5));
      view.pan(before, after);
      view.zoom(after, (size(subtract(to, other)) + 1) / (size(subtract(from, other)) + 1));
    } else if (event.shiftKey || event.buttons > 1) {
      view.pan(from, to);
    } else {
      view.drag(from, to);
    }
    pressed.set(event.pointerId, to);
    explorer.cursor = to;
    start = null;
    explorer.changed();
  });
  surface.addEventListener("pointerup", (event) => {
    if (start) explorer.choose(start, event.pointerType === "touch" ? 16 : 8);
    pressed.delete(event.pointerId);
    start = null;
  });
  surface.addEventListener("pointercancel", (event) => {
    pressed.delete(event.pointerId);
    start = null;
  });
  surface.addEventListener("pointerleave", () => explorer.point(null));
  surface.addEventListener("contextmenu", (event) => event.preventDefault());
  const wheel = (event) => {
    // In a notebook, the wheel scrolls past the picture until that has been clicked.
    if (window.parent !== window && !document.hasFocus()) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    explorer.zoom(Math.exp(-Math.max(-400, Math.min(400, pixels)) / 300), pixelOf(event));
  };
  surface.addEventListener("wheel", wheel, { passive: false });
}

function listenToKeysAndButtons(explorer, surface) {
  const { view } = explorer;
  const arrow = (x, y) => (event) => {
    const from = add(view.middle, scaled([x, y], Math.min(view.width, view.height) / 16));
    if (event.shiftKey) view.pan(from, view.middle);
    else view.drag(from, view.middle);
    explorer.crosshair = true;
    explorer.changed();
  };
  // Each action has its keys, and perhaps the name of a button.
  const actions = [
    [["1"], "PD", () => explorer.setModel("PD")],
    [["2"], "UHP", () => explorer.setModel("UHP")],
    [["3"], "KM", () => explorer.setModel("KM")],
    [["+", "="], "in", () => explorer.zoom(2)],
    [["-"], "out", () => explorer.zoom(1 / 2)],
    [["t"], "tiles", () => explorer.toggleTiles()],
    [["0", "Home"], "reset", () => explorer.reset()],
    [["s"], "save", () => explorer.save()],
    [["z"], "closer", () => explorer.closer()],
    [["c"], "centre", () => explorer.centre()],
    [["o"], "partner", () => explorer.partner()],
    [["?"], "", () => part("help").toggleAttribute("open")],
    [["n"], "", () => explorer.step("side", 1)],
    [["p"], "", () => explorer.step("side", -1)],
    [["v"], "", () => explorer.step("vertex", 1)],
    [["V"], "", () => explorer.step("vertex", -1)],
    [["Enter", " "], "", () => explorer.choose(view.middle, 8)],
    [["Escape"], "", () => explorer.chooseNothing()],
    [["ArrowLeft"], "", arrow(-1, 0)],
    [["ArrowRight"], "", arrow(1, 0)],
    [["ArrowUp"], "", arrow(0, -1)],
    [["ArrowDown"], "", arrow(0, 1)],
  ];
  for (const [, id, action] of actions) if (id) part(id).addEventListener("click", action);
  document.addEventListener("keydown", (event) => {
    const own = event.target === part("number") || event.ctrlKey || event.metaKey || event.altKey;
    const presses = ["Enter", " "].includes(event.key) && event.target.closest("button, summary");
    const found = actions.find(([keys]) => keys.includes(event.key));
    if (own || presses || !found) return;
    event.preventDefault();
    found[2](event);
  });
  part("number").max = explorer.polygon.count - 1;
  part("number").addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.reportValidity()) return;
    explorer.select("side", event.target.valueAsNumber);
    explorer.closer();
    surface.focus();
  });
}

function startPage() {
  const data = JSON.parse(part("data").textContent);
  document.title = part("group").textContent = data.group;
  part("domain").textContent = data.domain;
  const explorer = new Explorer(new Polygon(data));
  const surface = part("surface");
  listenToPointers(explorer, surface);
  listenToKeysAndButtons(explorer, surface);
  let fitted = false; // a notebook may lay the page out later
  new ResizeObserver(() => {
    if (!surface.clientWidth || !surface.clientHeight) return;
    [explorer.view.width, explorer.view.height] = [surface.clientWidth, surface.clientHeight];
    if (fitted) explorer.changed();
    else explorer.fit();
    fitted = true;
  }).observe(surface);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => explorer.changed());
}

startPage();
