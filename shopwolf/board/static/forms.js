// What the board's buttons do: most open a form, whose result joins the what-if.

import { ACTIONS } from "./actions.js";
import { openForm } from "./dialog.js";
import { byId, element, onClick, paragraph, setOptions } from "./dom.js";
import { Refusal, get, send } from "./http.js";
import { openQuote } from "./quotes.js";
import { on, shownPlan, state } from "./state.js";
import { spokenValue } from "./times.js";
import { openUpload } from "./uploads.js";
import { pinChange, togglePin, tryChange, tryOrComplain } from "./whatif.js";

const COMMANDS = {
  quote: () => openQuote((values, urgent) => open(urgent ? expediting(values.due) : ACTIONS.insert, values)),
  upload: openUpload,
  replan: () => tryOrComplain({ text: "Replan everything", key: "replan", events: [{ type: "cycle.ended", data: {} }] }),
  pin: () => togglePin(state.selection.operation),
  unpin: () => togglePin(state.selection.operation),
};

export function setUpForms() {
  onClick(document.body, "action", (name, { dataset }) => {
    if (name in COMMANDS) return COMMANDS[name]();
    const action = ACTIONS[name];
    const selected = action.operation ? state.selection.operation : name === "insert" ? {} : state.selection?.order;
    if (action.operation) setOptions(byId("known-able"), selected.machines);
    open(action, { ...selected, ...(dataset.machine && { machine: dataset.machine }) });
  });
  on("drawn", () => {
    for (const [name, values] of Object.entries(state.view.choices)) setOptions(byId(`known-${name}`), values);
    byId("change-crew").hidden = !state.view.choices.crews.length;
    byId("move-clock").hidden = state.view.wallClock;
  });
}

function open(action, values) {
  const { order, batch, step } = values;
  const withKey = (given) => (action.operation ? { order, batch, step, ...given } : given);
  const buttons = {};
  if (action.report) buttons[action.report] = (given) => report(action.type, withKey(given));
  if (action !== ACTIONS.tick) buttons.Preview = (given) => tryChange(changeOf(action, withKey(given)));
  const title = action.operation ? `${action.title} ${order}·${batch} ${step}` : action.title;
  openForm({ title, fields: action.fields, values, buttons });
  if (action === ACTIONS.change) byId("form-body").querySelector("[name=order]").onchange = showOrder;
}

/** The form shows what the order has now, so that only what is edited is sent. */
async function showOrder({ target }) {
  const found = await get("page/selection", { ...shownPlan(), order: target.value }).catch(() => null);
  const untouched = [...(target.form?.elements ?? [])].every((input) => input === target || !input.matches(":user-valid"));
  if (found?.order.quantity && target.isConnected && untouched) open(ACTIONS.change, found.order);
}

function changeOf(action, values) {
  if (action === ACTIONS.move) {
    const { machine, start } = values;
    return pinChange(values, { machine, start }, start === undefined ? "" : spokenValue(start));
  }
  if (action === ACTIONS.change && Object.keys(values).length === 1) {
    throw new Refusal(422, [{ field: "", message: "Nothing has been edited." }]);
  }
  const events = action.events?.(values) ?? [{ type: action.type, data: action.data?.(values) ?? values }];
  return { text: action.text(values), events };
}

/** A date that was quoted with replanning holds only if the order goes ahead of others, as an expedited one does. */
function expediting(quoted) {
  const events = ({ due = quoted, ...order }) => [
    { type: "order.inserted", data: { orders: [order] } },
    { type: "order.expedited", data: { order: order.id, due } },
  ];
  return { ...ACTIONS.insert, events, text: (values) => `${ACTIONS.insert.text(values)}, expedited` };
}

async function report(type, data) {
  const message = await send(state.shop, type, data);
  if (!message) return [paragraph("Queued, and not answered yet. The answer will be among the decisions.")];
  return [element("b", {}, "✓ Accepted"), paragraph(message.data.reason)];
}
