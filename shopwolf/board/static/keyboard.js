// The chart is one stop for the Tab key; inside it the arrows go from bar to bar, or move the bar that was picked up.

import { byId, focus } from "./dom.js";
import { boxOf, markFocus, selectedBar } from "./highlight.js";
import { drop, isMovable, isMoving, pickUp, putBack, stepBy } from "./moving.js";
import { select, toggle } from "./selection.js";
import { state } from "./state.js";
import { togglePin } from "./whatif.js";
import { inView, reveal, zoomBy } from "./zoom.js";

const LONG_STEP = 8; // with Shift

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
  Enter: (bar) => toggle(bar),
  Escape: () => select(null),
  m: (bar) => isMovable(bar) && pickUp(bar),
  p: (bar) => isMovable(bar) && select(bar).then(() => state.selection && togglePin(state.selection.operation)),
  "+": () => zoomBy(2),
  "=": () => zoomBy(2),
  "-": () => zoomBy(1 / 2),
};

const WHILE_MOVING = {
  ArrowLeft: (steps) => stepBy(-steps, 0),
  ArrowRight: (steps) => stepBy(steps, 0),
  ArrowUp: () => stepBy(0, -1),
  ArrowDown: () => stepBy(0, 1),
  Enter: drop,
  Escape: putBack,
};

export function setUpKeyboard() {
  chart.addEventListener("keydown", (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const known = isMoving() ? key in WHILE_MOVING : key in MOVES || key in COMMANDS;
    if (event.ctrlKey || event.metaKey || event.altKey || !known) return;
    event.preventDefault();
    const bar = event.target.closest(".op");
    if (isMoving()) {
      WHILE_MOVING[key](event.shiftKey ? LONG_STEP : 1);
      if (isMoving()) reveal(byId("ghost"));
    } else if (key in COMMANDS) COMMANDS[key](bar ?? selectedBar());
    else goTo(bar ? MOVES[key](bar) : (selectedBar() ?? firstInView()));
  });
  chart.addEventListener("focusout", () => markFocus(null));
  document.addEventListener("focusin", (event) => isMoving() && !chart.contains(event.target) && putBack());
}

function goTo(bar) {
  if (!bar) return;
  reveal(bar);
  focus(bar);
  markFocus(bar);
}

function firstInView() {
  const bars = [...byId("bars").querySelectorAll(".op")];
  return bars.find((bar) => boxOf(bar).x + boxOf(bar).width > inView().left) ?? bars[0];
}

function inNextLane(bar, step) {
  const lanes = [...byId("bars").querySelectorAll(".bars:not(:empty)")];
  const distance = (other) => Math.abs(boxOf(other).x - boxOf(bar).x);
  const others = [...(lanes[lanes.indexOf(bar.parentNode) + step]?.children ?? [])];
  return others.sort((a, b) => distance(a) - distance(b))[0];
}
