// Zoom. The picture is stretched at once, and the server then draws it anew with the labels and ticks that fit.

import { byId } from "./dom.js";
import { on, signal, state } from "./state.js";

const MOST = 64;
const SETTLE_MS = 150;

const chart = byId("chart");
let drawn = { zoom: 1, now: -1 };
let askedSize = null;
let settling;

export function chartSize() {
  // Neither may depend on the chart's own scroll bars, or each drawing could call for another.
  const scrollBar = chart.offsetWidth - chart.clientWidth;
  const [width, height] = [chart.clientWidth - 1, chart.offsetHeight - scrollBar - 4];
  askedSize = `${chart.offsetWidth} ${chart.offsetHeight}`;
  return { width: Math.max(width, 0), height: Math.max(height, 0) };
}

/** Run `replace`, which puts in a chart drawn at `zoom`. If the now line moves out of view, the chart follows. */
export function showDrawing(zoom, now, replace) {
  const following = zoom === drawn.zoom && nowInView() !== null;
  replace();
  drawn = { zoom, now };
  stretch();
  if (following && nowInView() === null) goToNow();
}

export function zoomBy(factor, clientX = null) {
  const zoom = Math.min(Math.max(state.zoom * factor, 1), MOST);
  if (zoom === state.zoom || !state.view) return;
  const left = byId("labels").getBoundingClientRect().right;
  // What is under the pointer stays there; with no pointer, the now line if it is in view.
  const anchor = clientX === null ? (nowInView() ?? room() / 2) : clientX - left;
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
  byId("to-now").onclick = goToNow;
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

const room = () => chart.clientWidth - byId("labels").offsetWidth;
const nowX = () => (drawn.now * state.zoom) / drawn.zoom;
const goToNow = () => chart.scrollTo({ left: nowX() - room() / 5 });

/** How far the now line is from the left of what is in view, or null. */
function nowInView() {
  const x = nowX() - chart.scrollLeft;
  return x >= 0 && x <= room() ? x : null;
}

function redrawSoon() {
  clearTimeout(settling);
  settling = setTimeout(() => signal("outdated"), SETTLE_MS);
}

function stretch() {
  const factor = state.zoom / drawn.zoom;
  const axis = byId("axis").firstElementChild;
  for (const id of ["axis", "canvas"]) byId(id).style.width = `${axis.width.baseVal.value * factor}px`;
  for (const layer of [axis, byId("bars"), byId("highlight")]) layer.style.transform = `scaleX(${factor})`;
}
