// The chart on paper: the time that is in view, cut between lanes into whole pages that each have the axis.

import { byId, element, shape } from "./dom.js";
import { state } from "./state.js";
import { drawnScale, inView } from "./zoom.js";

const PAGE_SHAPE = 0.6; // the height that a landscape page has for the chart, over its width
const MOST_SHRINKING = 1.25; // a chart that is no more than this much too high is shrunk onto one page
const NARROWEST = 1000; // pixels of the drawing across a page, so that a phone prints as much as a laptop

let shown = null;

export function setUpPrinting() {
  byId("print").onclick = () => setTimeout(print); // after its menu has closed
  // By the time of printing, the chart may have been hidden and have lost its place.
  const note = () => byId("chart").offsetWidth && drawnScale() && (shown = inView());
  addEventListener("beforeprint", () => {
    note();
    byId("paper-title").textContent = title();
    byId("paper").replaceChildren(...(state.tab === "chart" && shown ? pages() : []));
  });
  addEventListener("afterprint", () => byId("paper").replaceChildren());
}

const title = () => `${state.view?.previewed ? "Preview of " : ""}${state.shop} · ${byId("clock").textContent}`;

function pages() {
  const [axis, labels, bars] = ["axis", "labels", "bars"].map((id) => byId(id).firstElementChild);
  const [left, top] = [labels.width.baseVal.value, axis.height.baseVal.value];
  const width = Math.min(Math.max(shown.width, NARROWEST - left), bars.width.baseVal.value);
  const x = Math.min(shown.left, bars.width.baseVal.value - width);
  const across = Math.max(left + width, NARROWEST);
  const cuts = cutsBetweenLanes(across * PAGE_SHAPE - top);
  return cuts.slice(1).map((bottom, index) => {
    const [y, height] = [cuts[index], bottom - cuts[index]];
    const picture = shape(
      "svg",
      { class: "gantt", viewBox: `0 0 ${across} ${top + height}` },
      cutOut(axis, [left, 0], [x, 0, width, top]),
      shape("text", { class: "day", x: left - 6, y: 13, "text-anchor": "end" }, byId("first-day").textContent),
      cutOut(labels, [0, top], [0, y, left, height]),
      cutOut(bars, [left, top], [x, y, width, height]),
    );
    const heading = element("h2", {}, `${title()} · page ${index + 1} of ${cuts.length - 1}`);
    const legend = byId("legend").firstElementChild.cloneNode(true);
    return element("section", {}, heading, picture, legend);
  });
}

function cutsBetweenLanes(room) {
  const lanes = [...drawnScale().lanes, ...drawnScale().crewLanes];
  const [cuts, bottom] = [[0], byId("bars").firstElementChild.height.baseVal.value];
  if (bottom <= room * MOST_SHRINKING) return [0, bottom];
  for (const { top, height } of lanes) if (top + height - cuts.at(-1) > room && top > cuts.at(-1)) cuts.push(top);
  return [...cuts, bottom];
}

function cutOut(picture, [x, y], [left, top, width, height]) {
  const viewBox = `${left} ${top} ${width} ${height}`;
  return shape("svg", { class: "gantt", x, y, width, height, viewBox }, ...picture.cloneNode(true).childNodes);
}
