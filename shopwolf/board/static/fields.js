// The fields of a form: how each kind looks, and the value that it gives.

import { element } from "./dom.js";

/** `value()` is undefined for an empty field. `complain("")` takes a complaint back. */
export function createField(field, dated, initial) {
  const { inputs, read, write } = controls(field, dated);
  const [input] = inputs;
  Object.assign(input, { name: field.name, required: !field.optional && field.kind !== "check" });
  if (initial !== undefined && initial !== null) write(initial);
  const first = JSON.stringify(read());
  const value = () => (field.onlyIfEdited && JSON.stringify(read()) === first ? undefined : read());
  const complaint = element("span", { className: "bad", hidden: true, role: "alert" });
  const complain = (message) => {
    Object.assign(complaint, { textContent: message && `✕ ${message}`, hidden: !message });
    input.ariaInvalid = String(Boolean(message));
  };
  const inHours = ["time", "day"].includes(field.kind) && !dated && "in working hours";
  const hints = [inHours, field.hint ?? (field.optional && !field.onlyIfEdited && "optional")];
  const caption = element("span", {}, `${field.label} `, element("small", {}, hints.filter(Boolean).join(", ")));
  const control = inputs.length > 1 ? element("span", { className: "pair" }, ...inputs) : input;
  const node =
    field.kind === "check"
      ? element("label", { className: "check" }, control, caption, complaint)
      : element("label", {}, caption, control, complaint);
  return { name: field.name, node, inputs, value, complain };
}

function controls(field, dated) {
  const isTime = field.kind === "time" || field.kind === "day";
  if (isTime && dated) return dateAndTime(field);
  if (field.kind === "labels") return labelLines();
  if (field.options) return dropDown(field.options);
  const input = element("input", { autocomplete: "off" });
  const parts = { inputs: [input], read: () => input.value || undefined, write: (value) => (input.value = value) };
  if (field.kind === "check") {
    input.type = "checkbox";
    return { ...parts, read: () => input.checked };
  }
  if (field.kind === "file") {
    Object.assign(input, { type: "file", accept: field.accept });
    return { ...parts, read: () => input.files[0] };
  }
  if (field.kind) {
    Object.assign(input, { type: "number", step: "any", inputMode: "decimal" }, isTime ? {} : { min: 0 });
    return { ...parts, read: () => (input.value === "" ? undefined : input.valueAsNumber) };
  }
  if (field.choices) input.setAttribute("list", `known-${field.choices}`);
  return parts;
}

function dropDown(options) {
  const list = element("select", {}, ...Object.entries(options).map(([value, text]) => new Option(text, value)));
  return { inputs: [list], read: () => list.value || undefined, write: (value) => (list.value = value) };
}

/** A `day` may go without its time; a `time` needs both or neither. */
function dateAndTime(field) {
  const date = element("input", { type: "date" });
  const time = element("input", { type: "time", name: `${field.name}-time`, ariaLabel: `${field.label}: time of day` });
  if (field.kind === "day") time.title = "Empty for the whole day";
  const require = () => {
    date.required = !field.optional || Boolean(time.value);
    time.required = field.kind === "time" && Boolean(date.value);
  };
  date.oninput = time.oninput = require;
  return {
    inputs: [date, time],
    read: () => [date.value, time.value].filter(Boolean).join("T") || undefined,
    write: (value) => ([date.value, time.value = ""] = value.split("T")),
  };
}

/** A line with no colon goes on with the label before it, or is a note. */
function labelLines() {
  const area = element("textarea", { rows: 2 });
  function read() {
    const labels = new Map();
    let name = "Note";
    for (const line of area.value.split("\n").filter((text) => text.trim())) {
      const pair = line.match(/^([^:\s][^:]*):\s*(.*)$/);
      if (pair) labels.set((name = pair[1].trim()), pair[2].trim());
      else labels.set(name, [labels.get(name), line.trim()].filter(Boolean).join("\n"));
    }
    return labels.size || area.defaultValue ? Object.fromEntries(labels) : undefined;
  }
  function write(labels) {
    const lines = Object.entries(labels).map(([name, text]) => `${name}: ${text.replaceAll("\n", "\n  ")}`);
    Object.assign(area, { defaultValue: lines.join("\n"), rows: Math.min(Math.max(lines.length, 2), 6) });
  }
  return { inputs: [area], read, write };
}
