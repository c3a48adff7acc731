// Small helpers for the page.

export const byId = (id) => document.getElementById(id);

/** An element whose text children stay text. */
export function element(name, properties = {}, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children.filter(Boolean));
  return node;
}

export const paragraph = (text, className = "") => element("p", { className }, text);
export const button = (text, onclick, className = "") => element("button", { type: "button", onclick, className }, text);

const SLOW_MS = 8000;

/** A line that says that an answer is on its way, and gives the likely cause if it is slow to come. */
export function waitingLine(text) {
  const line = paragraph(text, "quiet");
  setTimeout(() => line.append(" On its first use the solver is compiled, which can take a minute."), SLOW_MS);
  return line;
}

export function shape(name, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [attribute, value] of Object.entries(attributes)) node.setAttribute(attribute, value);
  node.append(...children);
  return node;
}

const shown = new WeakMap();

/** Put in markup that the server drew and escaped, keeping the focus and what is unfolded. */
export function fill(container, markup) {
  if (shown.get(container) === markup) return;
  shown.set(container, markup);
  const focused = container.contains(document.activeElement) ? document.activeElement : null;
  const unfolded = new Set([...container.querySelectorAll("details[open]")].map(nameOf));
  container.innerHTML = markup;
  for (const details of container.querySelectorAll("details")) details.open = unfolded.has(nameOf(details));
  if (focused) focus(twin(container, focused));
}

export const fillAll = (parts) => Object.entries(parts).forEach(([id, markup]) => fill(byId(id), markup));

const nameOf = (details) => details.closest("[data-name]")?.dataset.name;

/** The element that stands for the same thing as one that a redraw has replaced. */
function twin(container, old) {
  const marks = Object.entries(old.dataset).map(([name, value]) => `[data-${name}="${CSS.escape(value)}"]`);
  return marks.length ? container.querySelector(old.localName + marks.join("")) : null;
}

export function focus(node) {
  if (node instanceof SVGElement) node.tabIndex = -1;
  node?.focus({ preventScroll: true });
}

export function setOptions(list, values) {
  if (values.length === list.options.length && values.every((value, n) => value === list.options[n].value)) return;
  list.replaceChildren();
  for (const value of values) list.append(new Option(value, value));
}

/** Call `act` with the data of the nearest marked element and that element, whenever one in `container` is clicked. */
export function onClick(container, mark, act) {
  container.addEventListener("click", (event) => {
    const target = event.target.closest(`[data-${mark}]`);
    if (target) act(target.dataset[mark], target);
  });
}

/** Run `work` with a button switched off, so that an impatient second press sends nothing twice. */
export async function whileOff(control, work) {
  control.disabled = true;
  try {
    return await work();
  } finally {
    control.disabled = false;
  }
}
