// Taking events back.

import { openForm } from "./dialog.js";
import { whileOff } from "./dom.js";
import { send } from "./http.js";
import { signal, state } from "./state.js";
import { hideToast, toast } from "./toast.js";

async function retract(ids, source) {
  for (const id of ids) await send(state.shop, "event.retracted", { id, source });
}

/** `control` is the button that asked for it. */
export async function undo(control, ids, source) {
  try {
    await whileOff(control, () => retract(ids, source));
    hideToast();
  } catch (refusal) {
    toast(`✕ Not undone: ${refusal.message}`);
  }
  signal("outdated");
}

/** An undo cannot itself be undone, so one that reaches back past later events is confirmed first. */
export function undoFromFeed(id, control) {
  const { source, ask } = control.dataset;
  if (ask === undefined) return undo(control, [id], source);
  const note = `${ask}\nLater events stay in force, and the plan is mended around them.`;
  openForm({ title: "Undo this earlier event?", note, fields: [], buttons: { "Undo it": () => retract([id], source) } });
}
