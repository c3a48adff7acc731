// Moving an operation: a ghost shows where it would go, and dropping it previews a pin there.
// `drag.js` steers the ghost by pointer, and `keyboard.js` by keys.

import { byId } from "./dom.js";
import { boxOf, selectedBar } from "./highlight.js";
import { select } from "./selection.js";
import { mayPlan, on, state } from "./state.js";
import { asValue, spoken, timeAt, xOf } from "./times.js";
import { pinChange, tryOrComplain } from "./whatif.js";
import { drawnScale } from "./zoom.js";

const SAME_TIME_PIXELS = 3;

const ghost = byId("ghost");
let move = null; // `from` is the bar's box, `lane` the ghost's, and `time` its start, or null while that is unchanged

export const isMoving = () => move !== null;

export function isMovable(bar) {
  const open = bar?.matches(".op:is(.planned, .frozen, .paused):not([data-earlier])");
  return Boolean(open) && mayPlan() && state.alternative === null;
}

export function setUpMoving() {
  on("selected", show);
  on("drawn", show);
}

export function pickUp(bar) {
  const from = boxOf(bar);
  const lane = laneAt(from.y + from.height / 2);
  move = { from, lane, home: lane, time: null, loaded: select(bar) };
  show();
}

/** Put the ghost this many pixels from the bar's start, in the lane at `y`. */
export function moveBy(dx, y) {
  if (state.by === "machine") move.lane = laneAt(y);
  move.time = Math.abs(dx) < SAME_TIME_PIXELS ? null : snapped(timeAt(drawnScale(), move.from.x + dx));
  show();
}

/** Go some steps along the time axis, and some lanes down among the machines that can do the work. */
export function stepBy(steps, lanes) {
  const scale = drawnScale();
  const able = scale.lanes.filter((lane) => lane === move.lane || isAble(lane));
  if (state.by === "machine") move.lane = able[able.findIndex(({ top }) => top === move.lane.top) + lanes] ?? move.lane;
  if (steps) move.time = snapped(timeAt(scale, ghostX() + steps * stepHours() * scale.pace), steps < 0);
  else if (move.time !== null) move.time = snapped(move.time);
  show();
}

export function putBack() {
  move = null;
  show();
}

export async function drop() {
  const { from, lane, home, time: dropped, loaded } = move;
  putBack();
  if (dropped === null && lane.top === home.top) return;
  await loaded;
  const operation = state.selection?.operation;
  if (!operation) return;
  const time = dropped === null ? null : Math.max(dropped, arrival());
  // With no start, the operation takes the first room on its new machine.
  const values = { machine: lane.machine ?? operation.machine, start: time === null ? undefined : asValue(time) };
  place(time === null ? from.x : xOf(drawnScale(), time), lane, from.width, "waiting", "");
  await tryOrComplain(pinChange(operation, values, time === null ? "" : spoken(time)));
  show();
}

function show() {
  const bar = selectedBar();
  ghost.hidden = !move && !isMovable(bar);
  if (move) {
    const { lane, from, time } = move;
    const early = time === arrival() && time > drawnScale().now ? ", as soon as the batch arrives" : "";
    const start = spoken(time ?? timeAt(drawnScale(), from.x)) + early;
    const text = isAble(lane) ? [lane.machine, start].filter(Boolean).join(", ") : `${lane.machine} cannot do it`;
    place(ghostX(), lane, from.width, isAble(lane) ? "moving" : "moving refused", text);
  } else if (!ghost.hidden) {
    const { x, y, width, height } = boxOf(bar);
    place(x, { top: y - 3, height: height + 6 }, width, "handle", "");
  }
}

function place(x, { top, height }, width, className, text) {
  Object.assign(ghost, { className, hidden: false });
  Object.assign(ghost.style, { left: `${x}px`, top: `${top + 2}px`, width: `${width}px`, height: `${height - 4}px` });
  byId("ghost-text").textContent = text;
}

const ghostX = () => (move.time === null ? move.from.x : xOf(drawnScale(), move.time));
const stepHours = () => (drawnScale().pace > 120 ? 5 : drawnScale().pace > 30 ? 15 : 30) / 60;

/** Until the server has said which machines can do the work, all seem able. */
const isAble = ({ machine }) => !machine || (state.selection?.operation?.machines.includes(machine) ?? true);

function laneAt(y) {
  const { lanes } = drawnScale();
  return lanes.findLast((lane) => lane.top <= y) ?? lanes[0];
}

/** The first whole minute at which the batch is there, as far as the server has told yet. */
const arrival = () => Math.ceil((state.selection?.operation?.arrives ?? 0) * 60 - 1e-6) / 60;

/** A round time that is not past, at which the batch has arrived and the ghost's machine is open. */
function snapped(time, backwards = false) {
  const scale = drawnScale();
  const step = stepHours();
  let round = Math.max(Math.round(time / step) * step, arrival());
  const closed = scale.closed[move.lane.closed] ?? [];
  const closure = closed.find(([since, until]) => since - 1e-6 <= round && round < until - 1e-6);
  if (closure) round = backwards ? closure[0] - step : closure[1];
  return Math.max(round, scale.now, arrival());
}
