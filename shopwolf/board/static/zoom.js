// Zoom. The picture is stretched at once, and the server then draws it anew with the labels and ticks that fit.

import { byId } from "./dom.js";
import { on, signal, state } from "./state.js";

const MOST = 64;
const SETTLE_MS = 150;

const chart = byId("chart");
let drawnZoom = 1;
let askedSize = null;
let settling;

export function chartSize() {
  // Neither may depend on the chart's own scroll bars, or each drawing could call for another.
  const scrollBar = chart.offsetWidth - chart.clientWidth;
  const [width, height] = [chart.clientWidth - 1, chart.offsetHeight - scrollBar - 4];
  askedSize = `${chart.offsetWidth} ${chart.offsetHeight}`;
  return { width: Math.max(width, 0), height: Math.max(height, 0) };
}

/** Run `replace`, which puts in a chart drawn at `zoom`. */
export function showDrawing(zoom, replace) {
  replace();
  drawnZoom = zoom;
  stretch();
}

export function zoomBy(factor, clientX = null) {
  const zoom = Math.min(Math.max(state.zoom * factor, 1), MOST);
  if (zoom === state.zoom || !state.view) return;
  const left = byId("labels").getBoundingClientRect().right;
  const room = chart.clientWidth - byId("labels").offsetWidth;
  const now = nowX() - chart.scrollLeft;
  // What is under the pointer stays there; with no pointer, the now line if it is in view.
  const anchor = clientX === null ? (now >= 0 && now <= room ? now : room / 2) : clientX - left;
  const scrolled = ((chart.scrollLeft + anchor) * zoom) / state.zoom - anchor;
  state.zoom = zoom;
  stretch();
  chart.scrollLeft = scrolled;
  redrawSoon();
}

export function setUpZoom() {
  byId("zoom-in").onclick = () => zoomBy(2);
  byId("zoom-out").onclick = () => zoomBy(1 / 2);
  byId("zoom-fit").onclick = () => zoomBy(0);
  byId("to-now").onclick = () => chart.scrollTo({ left: nowX() - chart.clientWidth / 5 });
  chart.addEventListener("wheel", zoomByWheel, { passive: false });
  const fit = () => askedSize !== `${chart.offsetWidth} ${chart.offsetHeight}` && redrawSoon();
  new ResizeObserver(fit).observe(chart, { box: "border-box" });
  on("drawn", () => askedSize === "0 0" && signal("outdated"));
}

function zoomByWheel(event) {
  if (!event.ctrlKey && !event.metaKey) return; // a pinch on a touchpad comes as Ctrl and the wheel
  event.preventDefault();
  zoomBy(Math.exp(-Math.max(Math.min(event.deltaY, 40), -40) / 120), event.clientX);
}

const nowX = () => (state.view.nowX * state.zoom) / drawnZoom;

function redrawSoon() {
  clearTimeout(settling);
  settling = setTimeout(() => signal("outdated"), SETTLE_MS);
}

function stretch() {
  const factor = state.zoom / drawnZoom;
  const axis = byId("axis").firstElementChild;
  for (const id of ["axis", "canvas"]) byId(id).style.width = `${axis.width.baseVal.value * factor}px`;
  for (const layer of [axis, byId("bars"), byId("highlight")]) layer.style.transform = `scaleX(${factor})`;
}
