// The page for one machine, on a tablet or phone: what runs and what is next, with large buttons for the reports.

import { good, scrap } from "./actions.js";
import { closeForm, openForm, setUpDialog } from "./dialog.js";
import { button, byId, fillAll, onClick, whileOff } from "./dom.js";
import { SOURCE, get, send } from "./http.js";
import { showScreen, stayLive } from "./live.js";
import { setUpSession } from "./session.js";
import { change, on, signal, state } from "./state.js";
import { toast } from "./toast.js";
import { undo } from "./undo.js";

/** Each is given the batches of a card, which are several where they share a run, and the button. */
const REPORTS = {
  start(batches, control) {
    const sending = () => report("Started", batches.map((batch) => ["operation.started", keyOf(batch)]));
    whileOff(control, sending).catch((refusal) => toast(`✕ Not started: ${refusal.message}`));
  },
  pause: (batches) => askCounts(batches, "operation.paused", "Pause", "Paused"),
  count: (batches) => askCounts(batches, "operation.progressed", "Report the count", "Counted"),
  done: (batches) => askCounts(batches, "operation.completed", "Done", "Done"),
  down() {
    const until = { name: "until", label: "Until", kind: "time", optional: true, hint: "empty if unknown" };
    const down = (values) => report("Reported down", [["machine.down", { machine: state.machine, ...values }]]);
    openForm({ title: `Is ${state.machine} down?`, fields: [until], buttons: { "Report the breakdown": down }, modal: true });
  },
  up(_, control) {
    const sending = () => report("Reported up", [["machine.up", { machine: state.machine }]]);
    whileOff(control, sending).catch((refusal) => toast(`✕ Not reported: ${refusal.message}`));
  },
};

const keyOf = ({ order, batch, step }) => ({ order, batch, step, machine: state.machine });

/** The counts are totals so far. At the end, the good pieces follow the scrap until they are typed in. */
function askCounts(batches, type, caption, outcome) {
  const ending = type === "operation.completed";
  const [fields, values] = [[], {}];
  const name = (field, index) => (batches.length > 1 ? `${field.name}-${index}` : field.name);
  batches.forEach((batch, index) => {
    const whose = batches.length > 1 ? `${batch.order}·${batch.batch}` : ending ? "" : "so far";
    fields.push(...[good, scrap].map((field) => ({ ...field, name: name(field, index), hint: whose })));
    values[name(good, index)] = ending ? batch.quantity - (batch.scrapped ?? 0) : batch.done;
    values[name(scrap, index)] = batch.scrapped ?? (ending ? 0 : null);
  });
  const counts = (given, index) => ({ done: given[name(good, index)], scrapped: given[name(scrap, index)] });
  const sending = (given) => report(outcome, batches.map((b, index) => [type, { ...keyOf(b), ...counts(given, index) }]));
  const title = batches.map(({ order, batch }) => `${order}·${batch}`).join(", ");
  openForm({ title, fields, values, buttons: { [caption]: sending }, modal: true });
  const inputs = byId("form-body").firstElementChild.elements;
  for (const [index, batch] of ending ? batches.entries() : []) {
    const [made, lost] = [good, scrap].map((field) => inputs[name(field, index)]);
    made.oninput = () => (lost.oninput = null);
    lost.oninput = () => (made.value = Math.max(Number((batch.quantity - lost.value).toFixed(6)), 0));
  }
}

/** Send events one after the other, and offer to take them back. */
async function report(outcome, events) {
  const ids = [];
  try {
    for (const [type, data] of events) {
      const id = [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36)).join("-");
      if (!(await send(state.shop, type, data, id))) return toast("Queued, and not answered yet.");
      ids.unshift(id);
    }
  } finally {
    signal("outdated");
  }
  toast(`✓ ${outcome}`, button("Undo", ({ target }) => undo(target, ids, SOURCE)));
}

async function draw() {
  const { shop, machine } = state;
  const view = await get("page/machine", { shop, machine });
  if (shop !== state.shop || machine !== state.machine) return false;
  state.view = view;
  showScreen("board");
  fillAll(view.parts);
  document.title = `${machine || shop} · Shopwolf`;
  signal("drawn");
  return true;
}

onClick(byId("station"), "report", (name, control) => {
  REPORTS[name](JSON.parse(control.closest("[data-batches]")?.dataset.batches ?? "[]"), control);
});
onClick(byId("station"), "machine", (machine) => {
  change({ machine });
  scrollTo(0, 0);
});
on("shop chosen", closeForm);

setUpSession();
setUpDialog();
stayLive(draw);
