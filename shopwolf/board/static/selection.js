// Picking an order or one of its operations, and the panel that then tells of it.

import { byId, fill, onClick } from "./dom.js";
import { boxOf, piecesOfOrder, selectedBar, showHighlight } from "./highlight.js";
import { get } from "./http.js";
import { on, shownPlan, signal, state } from "./state.js";
import { reveal } from "./zoom.js";

let loading = Promise.resolve();

export function setUpSelection() {
  byId("bars").addEventListener("click", (event) => toggle(event.target.closest("[data-order]")));
  for (const id of ["attention", "orders", "work", "outcome"]) {
    onClick(byId(id), "order", (_, target) => {
      toggle(target);
      revealSelected();
      if (state.selected) byId("order").scrollIntoView({ block: "nearest" });
    });
  }
  byId("end-selection").onclick = () => select(null);
  on("drawn", refresh);
}

/** Select what an element of the chart or of a list stands for. The promise is kept when its panel is filled. */
export function select(node) {
  if (!isSelected(node)) {
    const { order, batch, step } = node?.dataset ?? {};
    Object.assign(state, { selected: node ? { order, batch, step } : null, selection: null });
    fill(byId("selection"), "");
    refresh();
    signal("selected");
  }
  return loading;
}

export const toggle = (node) => select(isSelected(node) ? null : node);

/** Scroll to the selected operation, or else to the order's next one. */
export function revealSelected() {
  const bars = piecesOfOrder().filter((piece) => piece.matches(".op"));
  bars.sort((a, b) => boxOf(a).x - boxOf(b).x);
  reveal(selectedBar() ?? bars.find((bar) => !bar.matches(".done")) ?? bars.at(-1));
}

function isSelected(node) {
  return ["order", "batch", "step"].every((name) => node?.dataset[name] === state.selected?.[name]);
}

function refresh() {
  showHighlight();
  byId("order").hidden = !state.selected;
  if (state.selected) loading = load(state.selected);
}

async function load(selected) {
  byId("order-name").textContent = `Order ${selected.order}`;
  // A failure is shown by the status line, and the next drawing asks again.
  const selection = await get("page/selection", { ...shownPlan(), ...selected }).catch(() => null);
  if (selected !== state.selected || !selection) return;
  state.selection = selection;
  fill(byId("selection"), selection.markup);
  signal("selected");
}
