// Small helpers for the page.

export const byId = (id) => document.getElementById(id);

/** An element whose text children stay text. */
export function element(name, properties = {}, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children.filter(Boolean));
  return node;
}

const shown = new WeakMap();

/** Put in markup that the server drew and escaped, keeping the focus and what is unfolded. False if nothing is new. */
export function fill(container, markup) {
  if (shown.get(container) === markup) return false;
  shown.set(container, markup);
  const focused = container.contains(document.activeElement) ? document.activeElement : null;
  const unfolded = [...container.querySelectorAll("details")].map((details) => details.open);
  container.innerHTML = markup;
  container.querySelectorAll("details").forEach((details, index) => (details.open = unfolded[index]));
  if (focused) focus(twin(container, focused));
  return true;
}

/** The element that stands for the same thing as one that a redraw has replaced. */
export function twin(container, old) {
  const marks = Object.entries(old.dataset).map(([name, value]) => `[data-${name}="${CSS.escape(value)}"]`);
  return container.querySelector(old.localName + marks.join(""));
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

/** Call `act` with the data of the nearest marked element, whenever one inside `container` is clicked. */
export function onClick(container, mark, act) {
  container.addEventListener("click", (event) => {
    const target = event.target.closest(`[data-${mark}]`);
    if (target) act(target.dataset[mark]);
  });
}
