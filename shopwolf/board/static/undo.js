// Taking events back.

import { whileOff } from "./dom.js";
import { send } from "./http.js";
import { signal, state } from "./state.js";
import { hideToast, toast } from "./toast.js";

/** `control` is the button that asked for it. */
export async function undo(control, ids, source) {
  try {
    for (const id of ids) await whileOff(control, () => send(state.shop, "event.retracted", { id, source }));
    hideToast();
  } catch (refusal) {
    toast(`✕ Not undone: ${refusal.message}`);
  }
  signal("outdated");
}
