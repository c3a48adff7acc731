// Previewing another plan of the Pareto front, and adopting it.

import { byId, onClick } from "./dom.js";
import { send } from "./http.js";
import { change, on, state } from "./state.js";

let described = null;

export function setUpFront() {
  onClick(byId("front"), "plan", (index) => change({ preview: Number(index) }));
  byId("end-preview").onclick = () => change({ preview: null });
  byId("adopt").onclick = adopt;
  on("drawn", showBanner);
}

function showBanner() {
  const { previewed, version } = state.view;
  const text = `Preview of plan ${previewed}, with its changes from version ${version}. It is not in force.`;
  if (previewed !== null && byId("preview").hidden) byId("plan").scrollIntoView({ block: "nearest" });
  byId("preview").hidden = previewed === null;
  if (text !== described) byId("preview-text").textContent = described = text; // a refusal stays until the plan changes
}

async function adopt() {
  byId("adopt").disabled = true;
  try {
    const answer = await send(state.shop, "plan.adopted", { version: state.view.version, index: state.view.previewed });
    if (answer) change({ preview: null });
    else byId("preview-text").textContent = "Queued, and not answered yet.";
  } catch (refusal) {
    byId("preview-text").textContent = `✕ Not adopted: ${refusal.message}`;
  } finally {
    byId("adopt").disabled = false;
  }
}
