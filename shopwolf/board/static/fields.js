// The fields of a form: how each kind looks, and the value that it gives.

import { element } from "./dom.js";

/** `value()` is undefined for an empty field. `complain("")` takes a complaint back. */
export function createField(field, dated) {
  const { inputs, value } = controls(field, dated);
  const [input] = inputs;
  Object.assign(input, { name: field.name, required: !field.optional && field.kind !== "check" });
  const complaint = element("span", { className: "bad", hidden: true, role: "alert" });
  const complain = (message) => {
    Object.assign(complaint, { textContent: `✕ ${message}`, hidden: !message });
    input.ariaInvalid = String(Boolean(message));
  };
  const hints = [field.kind === "time" && !dated && "in working hours", field.hint ?? (field.optional && "optional")];
  const caption = element("span", {}, `${field.label} `, element("small", {}, hints.filter(Boolean).join(", ")));
  const control = inputs.length > 1 ? element("span", { className: "pair" }, ...inputs) : input;
  const node =
    field.kind === "check"
      ? element("label", { className: "check" }, control, caption, complaint)
      : element("label", {}, caption, control, complaint);
  return { name: field.name, node, inputs, value, complain };
}

function controls(field, dated) {
  if (field.kind === "time" && dated) {
    const date = element("input", { type: "date" });
    const time = element("input", { type: "time", ariaLabel: "Time in the shop", title: "Empty for the whole day" });
    time.oninput = () => (date.required = !field.optional || Boolean(time.value));
    return { inputs: [date, time], value: () => [date.value, time.value].filter(Boolean).join("T") || undefined };
  }
  const input = element("input", { autocomplete: "off" });
  if (field.kind === "check") {
    input.type = "checkbox";
    return { inputs: [input], value: () => input.checked };
  }
  if (field.kind) {
    Object.assign(input, field.kind === "count" ? { type: "number", min: 1 } : { type: "number", step: "any" });
    return { inputs: [input], value: () => (input.value === "" ? undefined : input.valueAsNumber) };
  }
  if (field.choices) input.setAttribute("list", field.choices);
  return { inputs: [input], value: () => input.value };
}
