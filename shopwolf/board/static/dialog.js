// The dialog that holds a form: opening it, running what its buttons do, and showing what is wrong.

import { byId, element, paragraph, waitingLine } from "./dom.js";
import { createField } from "./fields.js";
import { Refusal } from "./http.js";
import { signal, state } from "./state.js";

const dialog = byId("dialog");

export const closeForm = () => dialog.close();

export function setUpDialog() {
  byId("close-form").onclick = closeForm;
  dialog.addEventListener("keydown", (event) => event.key === "Escape" && closeForm());
}

/**
 * `buttons` maps each caption to a function of the form's values, and the first is the default.
 * A function returns the nodes to show as its answer, or nothing to close the form.
 */
export function openForm({ title, note, fields: kinds, values = {}, buttons, modal = false }) {
  const fields = kinds.map((kind) => createField(kind, state.view?.dated, values[kind.name]));
  const controls = Object.keys(buttons).map((text, n) => element("button", { className: n ? "" : "primary" }, text));
  const answer = element("div", { className: "answer", role: "status" });
  const row = element("p", { className: "buttons" }, ...controls);
  const form = element("form", {}, note && paragraph(note), ...fields.map((field) => field.node), row, answer);
  form.onsubmit = async (event) => {
    event.preventDefault();
    for (const control of controls) control.disabled = true;
    answer.replaceChildren(waitingLine("Working…"));
    const nodes = await outcome(buttons[(event.submitter ?? controls[0]).textContent], fields);
    answer.replaceChildren(...(nodes ?? []));
    for (const control of controls) control.disabled = false;
    if (!nodes && form.isConnected) closeForm();
  };
  byId("form-title").textContent = title;
  byId("form-body").replaceChildren(form);
  dialog.close();
  if (modal) return dialog.showModal();
  dialog.show();
  (fields.find((field) => !field.inputs[0].value) ?? fields[0])?.inputs[0].focus();
}

async function outcome(act, fields) {
  for (const field of fields) field.complain("");
  const values = fields.map((field) => [field.name, field.value()]).filter(([, value]) => value !== undefined);
  try {
    return await act(Object.fromEntries(values));
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    return complaints(refusal, fields);
  } finally {
    signal("outdated");
  }
}

/** Each error goes to its field, if the form has it. */
function complaints({ status, errors }, fields) {
  const heading = status >= 400 && status < 500 ? "✕ Refused; nothing has changed" : "✕ No answer yet";
  const nodes = [element("b", { className: "bad" }, heading)];
  for (const { field: path, message } of errors) {
    const field = fields.find(({ name }) => name === path.split(".").at(-1));
    const place = path.replace(/^events\[\d+\]\.?(data\.?)?/, "");
    if (field) field.complain(message);
    else nodes.push(paragraph(place ? `${place}: ${message}` : message));
  }
  return nodes;
}
