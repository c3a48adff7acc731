// The what-if: changes that are previewed together, and then applied or discarded.
// Another plan of the Pareto front is previewed in the same panel.
//
// A change has `text` for the list and its `events`. One with a `key` takes the place of an earlier one with that key,
// and one that is `quick` is worth only a short solve. Its `notes` are warnings to show with it.

import { button, byId, element, onClick, paragraph, waitingLine, whileOff } from "./dom.js";
import { Refusal, post, send, sendEvent } from "./http.js";
import { change, on, signal, state } from "./state.js";

const QUICK_SECONDS = 0.6;

let changes = [];
let answer = null; // of the latest preview
let complaints = [];
let movedOn = false;
let working = 0;
let queue = Promise.resolve();
let round = 0; // counts the discards, so that a preview which comes after one is dropped

export function setUpWhatIf() {
  byId("apply").onclick = ({ target }) => whileOff(target, apply).then(show);
  byId("discard").onclick = discard;
  byId("preview-again").onclick = () => complaining(preview((list) => list));
  byId("search-longer").onclick = () => complaining(preview((list) => list.map((each) => ({ ...each, quick: false }))));
  onClick(byId("front"), "plan", (index) => {
    discard();
    change({ alternative: Number(index) });
  });
  on("drawn", () => {
    const { version, asked, preview: drawn } = state.view;
    if (answer && asked === answer.id && (drawn !== answer.id || version !== answer.version)) movedOn = true;
    show();
  });
}

/** Add a change to the what-if. If it is refused, that is thrown and the what-if stays as it was. */
export const tryChange = (added) => preview((list) => [...list.filter(({ key }) => !key || key !== added.key), added]);

export const tryOrComplain = (added) => complaining(tryChange(added));

export function discard() {
  [changes, answer, complaints, movedOn] = [[], null, [], false];
  round += 1;
  change({ preview: null, alternative: null });
  show();
}

export function pinChange({ order, batch, step }, values, when) {
  const place = [values.machine && `to ${values.machine}`, when && `at ${when}`].filter(Boolean).join(" ");
  const events = [{ type: "operation.pinned", data: { order, batch, step, ...values } }];
  const text = `Pin ${order}·${batch} ${step} ${place || "where it is"}`;
  return { text, events, key: JSON.stringify([order, batch, step]), quick: true };
}

export function togglePin({ order, batch, step, pinned }) {
  const pin = pinChange({ order, batch, step }, {}, "");
  if (!pinned) return tryOrComplain(pin);
  const tried = changes.find(({ key }) => key === pin.key);
  if (tried) return remove(tried);
  const events = [{ type: "operation.unpinned", data: { order, batch, step } }];
  return tryOrComplain({ ...pin, text: `Unpin ${order}·${batch} ${step}`, events });
}

const remove = (removed) => complaining(preview((list) => list.filter((each) => each !== removed)));

/** Previews take turns, each with the list that the one before has left. */
function preview(edit) {
  const asked = round;
  const turn = queue.then(async () => {
    if (asked !== round) return;
    const list = edit(changes);
    if (!list.length) return discard();
    const seconds = list.every(({ quick }) => quick) ? QUICK_SECONDS : null;
    const found = await post("api/v1/preview", { shop: state.shop, seconds }, { events: list.flatMap((c) => c.events) });
    if (asked !== round) return;
    [changes, answer, movedOn] = [list, found, false];
    change({ preview: found.id, alternative: null });
  });
  working += 1;
  complaints = [];
  show();
  queue = turn.catch(() => {}).then(() => {
    working -= 1;
    show();
  });
  return turn;
}

function complaining(attempt) {
  return attempt.catch((refusal) => complain("Not possible", refusal));
}

function complain(heading, refusal) {
  if (!(refusal instanceof Refusal)) throw refusal;
  complaints = refusal.errors.map(({ message }) => `✕ ${heading}: ${message}`);
  show();
}

async function apply() {
  const { version, alternative } = state.view;
  try {
    const sent = answer ? sendEvent(answer.apply) : send(state.shop, "plan.adopted", { version, index: alternative });
    if (await sent) discard();
    else complaints = ["Queued, and not answered yet. The answer will be among the decisions."];
  } catch (refusal) {
    if (answer && refusal.errors?.some(({ field }) => field === "version" || field === "plan")) movedOn = true;
    else complain("Not applied", refusal);
    signal("outdated");
  }
}

function show() {
  const other = state.view?.alternative ?? null;
  const previewed = Boolean(answer) || other !== null;
  const panel = byId("what-if");
  const appears = panel.hidden;
  panel.hidden = !previewed && !working && !complaints.length;
  document.body.classList.toggle("previewing", previewed);
  const item = (each) => element("li", {}, element("span", {}, each.text), removeButton(each));
  byId("tried").replaceChildren(...changes.map(item));
  if (other !== null) byId("tried").append(element("li", {}, `Take plan ${other} of the Pareto front`));
  const notes = complaints.map((text) => paragraph(text, "bad"));
  notes.push(...changes.flatMap((each) => each.notes ?? []).map((text) => paragraph(`⚠ ${text}`, "quiet")));
  if (movedOn) notes.push(paragraph("The shop has moved on since this preview, and nothing has been applied.", "bad"));
  byId("what-if-note").replaceChildren(...(working ? [waitingLine("Working it out…")] : notes));
  byId("apply").hidden = !previewed || movedOn;
  byId("apply").inert = working > 0 || (Boolean(answer) && state.view.preview !== answer.id);
  byId("preview-again").hidden = !movedOn;
  const hurried = answer && changes.every(({ quick }) => quick) && ["partial", "complete"].includes(answer.plan.mode);
  byId("search-longer").hidden = !hurried || movedOn || working > 0;
  byId("discard").textContent = previewed || working ? "Discard" : "Close";
  if (appears && !panel.hidden) panel.scrollIntoView({ block: "nearest" });
}

function removeButton(removed) {
  return Object.assign(button("✕", () => remove(removed)), { ariaLabel: `Leave out: ${removed.text}` });
}
