// The planner's page. The server draws; these modules choose what it draws and add what a picture cannot do.

import { closeForm, setUpDialog } from "./dialog.js";
import { byId, fillAll, onClick } from "./dom.js";
import { setUpDrag } from "./drag.js";
import { setUpForms } from "./forms.js";
import { get } from "./http.js";
import { setUpKeyboard } from "./keyboard.js";
import { showScreen, stayLive } from "./live.js";
import { isMoving, setUpMoving } from "./moving.js";
import { setUpPrinting } from "./printing.js";
import { select, setUpSelection } from "./selection.js";
import { setUpSession } from "./session.js";
import { on, shownPlan, signal, state } from "./state.js";
import { setUpTip } from "./tip.js";
import { setUpToolbar } from "./toolbar.js";
import { undo } from "./undo.js";
import { setUpNewShop } from "./uploads.js";
import { discard, setUpWhatIf, tryOrComplain } from "./whatif.js";
import { chartSize, setUpZoom, showDrawing, showNextDays } from "./zoom.js";

/** False if nothing was drawn. A redraw would take a bar away from under the pointer, so it waits for the drop. */
async function draw() {
  const { shop, tab, search, machine, by, pace, sort, descending, everything, period, preview, alternative } = state;
  const choices = { tab, search, machine, by, pace, sort, descending, everything, period };
  const view = isMoving() ? null : await get("page/view", { ...shownPlan(), ...choices, ...measured() });
  if (!view || shop !== state.shop || tab !== state.tab || isMoving()) return false;
  if (alternative === state.alternative) state.alternative = view.alternative;
  state.view = { ...view, tab, search, asked: preview };
  showScreen("board");
  if (view.scale) showDrawing(pace, view.scale, () => fillAll(view.parts));
  else fillAll(view.parts);
  document.title = `${shop} · Shopwolf`;
  signal("drawn");
  return true;
}

/** The board is hidden until it has something to show, and is uncovered for an instant to be measured. */
function measured() {
  const board = document.querySelector("main");
  const wasHidden = board.hidden;
  board.hidden = false;
  const size = chartSize();
  board.hidden = wasHidden;
  return size;
}

/** The latest event is taken back at once, since the plan before it is known. An earlier one is previewed. */
function undoFromFeed(id, control) {
  const { source, earlier } = control.dataset;
  if (earlier === undefined) return undo(control, [id], source);
  const events = [{ type: "event.retracted", data: { id, source } }];
  tryOrComplain({ text: `Undo: ${earlier}`, key: JSON.stringify([source, id]), events });
}

on("shop chosen", () => {
  closeForm();
  select(null);
  discard();
  state.period = null;
  showNextDays();
});
onClick(byId("feed"), "undo", undoFromFeed);

setUpSession();
setUpToolbar();
setUpZoom();
setUpTip();
setUpSelection();
setUpMoving();
setUpDrag();
setUpKeyboard();
setUpWhatIf();
setUpDialog();
setUpForms();
setUpNewShop();
setUpPrinting();
stayLive(draw);
