// Opening a form, sending it, and showing what is wrong with it.

import { ACTIONS } from "./actions.js";
import { eventAnswer, paragraph, quoteAnswer } from "./answers.js";
import { byId, element, setOptions } from "./dom.js";
import { createField } from "./fields.js";
import { post, send } from "./http.js";
import { on, signal, state } from "./state.js";

const dialog = byId("dialog");

export function setUpForms() {
  for (const action of Object.values(ACTIONS)) {
    const onclick = () => open(action, { order: [state.order ?? ""] });
    byId("actions").append(element("button", { type: "button", onclick }, action.button));
  }
  byId("close-form").onclick = closeForm;
  dialog.onkeydown = (event) => event.key === "Escape" && closeForm();
  on("drawn", () => Object.entries(state.view.choices).forEach(([id, values]) => setOptions(byId(id), values)));
}

export const closeForm = () => dialog.close();

/** `filled` has, for some fields, the text of each of their inputs. */
function open(action, filled) {
  const fields = action.fields.map((field) => createField(field, state.view.dated));
  for (const { name, inputs } of fields) filled[name]?.forEach((text, index) => (inputs[index].value = text));
  const button = element("button", { className: "primary" }, action.submit);
  const answer = element("div", { className: "answer", role: "status" });
  const form = element("form", {}, ...fields.map((field) => field.node), button, answer);
  form.onsubmit = async (event) => {
    event.preventDefault();
    button.disabled = true;
    answer.replaceChildren(paragraph("Working…", "quiet"));
    answer.replaceChildren(...(await submit(action, fields)));
    button.disabled = false;
  };
  byId("form-title").textContent = action.title;
  byId("form-body").replaceChildren(form);
  dialog.show();
  dialog.style.top = `${document.querySelector("header").offsetHeight + 8}px`;
  (fields.find((field) => !field.inputs[0].value) ?? fields[0]).inputs[0].focus();
}

/** The nodes that tell the outcome. */
async function submit(action, fields) {
  for (const field of fields) field.complain("");
  const values = Object.fromEntries(fields.map((field) => [field.name, field.value()]));
  const data = action.data?.(values) ?? values;
  try {
    if (action.type) return eventAnswer(await send(state.shop, action.type, data));
    const filled = Object.fromEntries(fields.map(({ name, inputs }) => [name, inputs.map((input) => input.value)]));
    const take = element("button", { type: "button", onclick: () => open(ACTIONS.insert, filled) }, "Take the order…");
    return [...quoteAnswer(await post("api/v1/quote", { shop: state.shop }, data)), take];
  } catch (refusal) {
    return complaints(refusal, fields);
  } finally {
    signal("outdated");
  }
}

/** Each error goes to its field, if the form has it. */
function complaints({ status, errors }, fields) {
  const heading = status >= 400 && status < 500 ? "✕ Refused; nothing has changed" : "✕ No answer; see the decisions";
  const nodes = [element("b", { className: "bad" }, heading)];
  for (const { field: path, message } of errors) {
    const field = fields.find(({ name }) => name === path.split(".").at(-1));
    if (field) field.complain(message);
    else nodes.push(paragraph(path ? `${path}: ${message}` : message));
  }
  return nodes;
}
