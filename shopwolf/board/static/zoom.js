// Zoom. The picture is stretched at once, and the server then draws it anew with the labels and ticks that fit.

import { byId } from "./dom.js";
import { change, signal, state } from "./state.js";
import { spokenDay, timeAt, xOf } from "./times.js";

const SETTLE_MS = 150;
const BEFORE_NOW = 0.06; // the share of the view that is given to the past

const chart = byId("chart");
let scale = null; // of the drawing in the page
let stretched = 1;
let leftTime = null; // the time at the left of the view; null goes to the present
let askedSize = null;
let settling;

export const drawnScale = () => scale;

export function chartSize() {
  // Neither may depend on the chart's own scroll bars, or each drawing could call for another.
  const scrollBar = chart.offsetWidth - chart.clientWidth;
  const [width, height] = [chart.clientWidth - 1, chart.offsetHeight - scrollBar - 4];
  askedSize = `${chart.offsetWidth} ${chart.offsetHeight}`;
  return { width: Math.max(width, 0), height: Math.max(height, 0) };
}

/** Run `replace`, which puts in a drawing that was asked for at `pace`. The same time stays in view. */
export function showDrawing(pace, drawn, replace) {
  if (leftTime !== null) noteScroll();
  const following = scale && drawn.now !== scale.now && nowInView() !== null;
  replace();
  scale = drawn;
  if (pace === null && state.pace === null) state.pace = drawn.pace > drawn.leastPace ? drawn.pace : 0;
  stretch();
  if (leftTime !== null) scrollToTime(leftTime);
  if (leftTime === null || (following && nowInView() === null)) goToNow();
  noteScroll();
}

/** The next drawing shows the next few days. */
export function showNextDays() {
  leftTime = null;
  change({ pace: null });
}

export function zoomBy(factor, clientX = null) {
  if (!scale || state.pace === null) return;
  const before = scale.pace * stretched;
  const pace = Math.min(Math.max(before * factor, scale.leastPace), scale.mostPace);
  if (pace === before) return;
  const left = byId("labels").getBoundingClientRect().right;
  // What is under the pointer stays there; with no pointer, the now line if it is in view.
  const anchor = clientX === null ? (nowInView() ?? room() / 2) : clientX - left;
  const scrolled = ((chart.scrollLeft + anchor) * pace) / before - anchor;
  state.pace = pace > scale.leastPace ? pace : 0;
  stretch();
  chart.scrollLeft = scrolled;
  redrawSoon();
}

/** The part of the drawing that is in view, in its own pixels. */
export const inView = () => ({ left: chart.scrollLeft / stretched, width: room() / stretched });

/** Scroll no further than it takes to show an element of the chart. */
export function reveal(node) {
  chart.style.scrollPadding = `${byId("axis").offsetHeight + 4}px 40px 4px ${byId("labels").offsetWidth + 40}px`;
  node?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

export function setUpZoom() {
  byId("zoom-in").onclick = () => zoomBy(2);
  byId("zoom-out").onclick = () => zoomBy(1 / 2);
  byId("zoom-fit").onclick = () => zoomBy(0);
  byId("next-days").onclick = showNextDays;
  chart.addEventListener("wheel", zoomByWheel, { passive: false });
  chart.addEventListener("scroll", () => leftTime !== null && noteScroll(), { passive: true });
  const fit = () => chart.offsetWidth && askedSize !== `${chart.offsetWidth} ${chart.offsetHeight}` && redrawSoon();
  new ResizeObserver(fit).observe(chart, { box: "border-box" });
}

function zoomByWheel(event) {
  if (!event.ctrlKey && !event.metaKey) return; // a pinch on a touchpad comes as Ctrl and the wheel
  event.preventDefault();
  zoomBy(Math.exp(-Math.max(Math.min(event.deltaY, 40), -40) / 120), event.clientX);
}

const room = () => chart.clientWidth - byId("labels").offsetWidth;
const nowX = () => xOf(scale, scale.now) * stretched;
const goToNow = () => chart.scrollTo({ left: nowX() - room() * BEFORE_NOW });

/** A view from the very start keeps the margin before it, in which the flag of the now line may stand. */
function scrollToTime(time) {
  const x = xOf(scale, time);
  chart.scrollLeft = x > xOf(scale, 0) ? x * stretched : 0;
}

/** The corner names the first day in view, whose own label may have scrolled away. */
function noteScroll() {
  if (!chart.offsetWidth) return;
  leftTime = timeAt(scale, chart.scrollLeft / stretched);
  const day = state.view.dated && chart.scrollLeft > xOf(scale, 0) * stretched ? spokenDay(leftTime) : "";
  if (byId("first-day").textContent !== day) byId("first-day").textContent = day;
}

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
  const pace = state.pace === null ? scale.pace : Math.min(Math.max(state.pace, scale.leastPace), scale.mostPace);
  stretched = pace / scale.pace;
  const axis = byId("axis").firstElementChild;
  for (const id of ["axis", "canvas"]) byId(id).style.width = `${axis.width.baseVal.value * stretched}px`;
  for (const layer of [axis, byId("bars"), byId("overlay")]) layer.style.transform = `scaleX(${stretched})`;
}
