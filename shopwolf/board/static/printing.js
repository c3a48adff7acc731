// The chart on paper: the time that is in view, cut between lanes into whole pages that each have the axis.

import { byId, element, shape } from "./dom.js";
import { state } from "./state.js";
import { drawnScale, inView } from "./zoom.js";

const PAGE_SHAPE = 0.6; // the height that a landscape page has for the chart, over its width
const NARROWEST = 1000; // pixels of the drawing across a page, so that a phone prints as much as a laptop

let shown = null;

export function setUpPrinting() {
  byId("print").onclick = () => setTimeout(print); // after its menu has closed
  // By the time of printing, the chart may have been hidden and have lost its place.
  const note = () => byId("chart").offsetWidth && drawnScale() && (shown = inView());
  addEventListener("beforeprint", () => {
    note();
    byId("paper").replaceChildren(...(state.tab === "chart" && shown ? pages() : []));
  });
  addEventListener("afterprint", () => byId("paper").replaceChildren());
}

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
      { viewBox: `0 0 ${across} ${top + height}` },
      cutOut(axis, [left, 0], [x, 0, width, top]),
      cutOut(labels, [0, top], [0, y, left, height]),
      cutOut(bars, [left, top], [x, y, width, height]),
    );
    const title = `${state.shop} · ${byId("clock").textContent} · page ${index + 1} of ${cuts.length - 1}`;
    const legend = byId("legend").firstElementChild.cloneNode(true);
    return element("section", {}, element("h2", {}, state.view.previewed ? `Preview of ${title}` : title), picture, legend);
  });
}

function cutsBetweenLanes(room) {
  const lanes = [...drawnScale().lanes, ...drawnScale().crewLanes];
  const cuts = [0];
  for (const { top, height } of lanes) if (top + height - cuts.at(-1) > room && top > cuts.at(-1)) cuts.push(top);
  return [...cuts, byId("bars").firstElementChild.height.baseVal.value];
}

function cutOut(picture, [x, y], [left, top, width, height]) {
  const viewBox = `${left} ${top} ${width} ${height}`;
  return shape("svg", { class: "gantt", x, y, width, height, viewBox }, ...picture.cloneNode(true).childNodes);
}
