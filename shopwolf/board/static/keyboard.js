// The chart is one stop for the Tab key; inside it the arrows go from bar to bar.

import { byId, focus } from "./dom.js";
import { boxOf, markFocus, toggleOrder } from "./highlight.js";
import { zoomBy } from "./zoom.js";

const chart = byId("chart");

const MOVES = {
  ArrowLeft: (bar) => bar.previousElementSibling,
  ArrowRight: (bar) => bar.nextElementSibling,
  ArrowUp: (bar) => inNextLane(bar, -1),
  ArrowDown: (bar) => inNextLane(bar, 1),
  Home: (bar) => bar.parentNode.firstElementChild,
  End: (bar) => bar.parentNode.lastElementChild,
};

const COMMANDS = {
  Enter: (bar) => toggleOrder(bar?.dataset.order),
  Escape: () => toggleOrder(null),
  "+": () => zoomBy(2),
  "=": () => zoomBy(2),
  "-": () => zoomBy(1 / 2),
};

export function setUpKeyboard() {
  chart.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !(event.key in MOVES || event.key in COMMANDS)) return;
    event.preventDefault();
    const bar = event.target.closest(".op");
    if (event.key in COMMANDS) COMMANDS[event.key](bar);
    else goTo(bar ? MOVES[event.key](bar) : byId("bars").querySelector(".op"));
  });
  chart.addEventListener("focusout", () => markFocus(null));
}

function goTo(bar) {
  if (!bar) return;
  chart.style.scrollPadding = `${byId("axis").offsetHeight + 4}px 8px 4px ${byId("labels").offsetWidth + 8}px`;
  bar.scrollIntoView({ block: "nearest", inline: "nearest" });
  focus(bar);
  markFocus(bar);
}

function inNextLane(bar, step) {
  const lanes = [...byId("bars").querySelectorAll(".bars:not(:empty)")];
  const distance = (other) => Math.abs(boxOf(other).x - boxOf(bar).x);
  const others = [...(lanes[lanes.indexOf(bar.parentNode) + step]?.children ?? [])];
  return others.sort((a, b) => distance(a) - distance(b))[0];
}
