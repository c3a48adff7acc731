// Dragging a bar. A finger scrolls the chart, so it drags only the handle that lies over the selected bar.

import { byId } from "./dom.js";
import { selectedBar } from "./highlight.js";
import { drop, isMovable, isMoving, moveBy, pickUp, putBack } from "./moving.js";

const LEAST_PIXELS = 5; // less is a click
const EDGE = 30; // this near to the chart's edge, it scrolls
const SCROLL_PIXELS = 12; // in each frame

const chart = byId("chart");
let press = null; // the bar, where in the drawing it was gripped, and the pointer's latest event

export function setUpDrag() {
  chart.addEventListener("pointerdown", grip);
  chart.addEventListener("pointermove", follow);
  chart.addEventListener("pointerup", () => release(drop));
  chart.addEventListener("pointercancel", () => release(putBack));
  document.addEventListener("keydown", (event) => event.key === "Escape" && release(putBack));
}

function grip(event) {
  const onHandle = event.target === byId("ghost");
  const bar = onHandle ? selectedBar() : event.target.closest(".op");
  const allowed = event.button === 0 && (onHandle || event.pointerType !== "touch") && isMovable(bar);
  press = allowed ? { bar, origin: inDrawing(event), pointer: event, dragging: false } : null;
}

function follow(event) {
  if (!press) return;
  if (!event.buttons) return release(putBack);
  press.pointer = event;
  const { x, y } = inDrawing(event);
  if (!press.dragging && Math.hypot(x - press.origin.x, y - press.origin.y) >= LEAST_PIXELS) {
    press.dragging = true;
    chart.setPointerCapture(event.pointerId); // which also keeps the release from being a click on a bar
    pickUp(press.bar);
    requestAnimationFrame(scrollAtEdges);
  }
  if (press.dragging && isMoving()) moveBy(x - press.origin.x, y);
}

function release(end) {
  const dragged = press?.dragging && isMoving();
  press = null;
  if (dragged) end();
}

function scrollAtEdges() {
  if (!press?.dragging) return;
  const { clientX, clientY } = press.pointer;
  const [box, corner] = [chart.getBoundingClientRect(), byId("corner").getBoundingClientRect()];
  const dx = (clientX > box.right - EDGE) - (clientX < corner.right);
  const dy = (clientY > box.bottom) - (clientY < corner.bottom);
  if (dx || dy) {
    chart.scrollBy(dx * SCROLL_PIXELS, dy * SCROLL_PIXELS);
    follow(press.pointer);
  }
  requestAnimationFrame(scrollAtEdges);
}

function inDrawing({ clientX, clientY }) {
  const { left, top } = byId("canvas").getBoundingClientRect();
  return { x: clientX - left, y: clientY - top };
}
