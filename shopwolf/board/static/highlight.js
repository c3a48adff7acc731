// An order across its stages, and why it finishes when it does.
// Its bars are copied onto a veil, since restyling thousands of others would take many frames.

import { byId, fill, onClick } from "./dom.js";
import { get } from "./http.js";
import { on, state } from "./state.js";

const layer = byId("highlight");
const cursor = shape("rect", { class: "cursor" });

export function setUpHighlight() {
  byId("bars").addEventListener("click", (event) => toggleOrder(event.target.closest("[data-order]")?.dataset.order));
  onClick(byId("deliveries"), "order", (order) => {
    toggleOrder(order);
    piecesOfOrder().find((piece) => piece.matches(".op"))?.scrollIntoView({ block: "nearest", inline: "nearest" });
  });
  byId("end-highlight").onclick = () => toggleOrder(null);
  on("drawn", show);
}

export function toggleOrder(order) {
  state.order = order === state.order ? null : (order ?? null);
  fill(byId("explanation"), "");
  show();
}

/** Frame the bar that has the keyboard's focus, or none. */
export function markFocus(bar) {
  cursor.remove();
  if (!bar) return;
  for (const [name, value] of Object.entries(boxOf(bar))) cursor.setAttribute(name, value);
  layer.append(cursor);
}

export function boxOf(bar) {
  const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => bar.firstElementChild[name].baseVal.value);
  return { x, y, width, height };
}

function show() {
  const picture = byId("bars").firstElementChild;
  const size = { width: picture.getAttribute("width"), height: picture.getAttribute("height") };
  for (const [name, value] of Object.entries(size)) layer.setAttribute(name, value);
  const pieces = piecesOfOrder();
  const copies = pieces.map((piece) => piece.cloneNode(true));
  for (const copy of copies) copy.removeAttribute("tabindex");
  layer.replaceChildren();
  if (pieces.length) layer.append(shape("rect", { class: "veil", ...size }), routes(pieces), ...copies);
  markFocus(picture.querySelector(".op:focus-visible"));
  byId("order").hidden = state.order === null;
  if (state.order !== null) explain(state.order);
}

function piecesOfOrder() {
  return state.order === null ? [] : [...byId("bars").querySelectorAll(`[data-order="${CSS.escape(state.order)}"]`)];
}

/** A line from each of a batch's operations to its next. */
function routes(pieces) {
  const bars = pieces.filter((piece) => piece.matches(".op")).map((bar) => ({ ...boxOf(bar), ...bar.dataset }));
  bars.sort((a, b) => a.batch - b.batch || a.x - b.x);
  const links = bars.slice(1).map((to, index) => {
    const from = bars[index];
    const line = `M${from.x + from.width} ${from.y + from.height / 2}L${to.x} ${to.y + to.height / 2}`;
    return from.batch === to.batch ? line : "";
  });
  return shape("path", { class: "route", d: links.join("") });
}

async function explain(order) {
  byId("order-name").textContent = `Order ${order}${state.preview === null ? "" : ", in the plan in force"}`;
  // A failure is shown by the status line, and the next drawing asks again.
  const markup = await get("page/explanation", { shop: state.shop, order }).catch(() => "");
  if (order === state.order) fill(byId("explanation"), markup);
}

function shape(name, attributes) {
  const node = document.createElementNS(layer.namespaceURI, name);
  for (const [attribute, value] of Object.entries(attributes)) node.setAttribute(attribute, value);
  return node;
}
