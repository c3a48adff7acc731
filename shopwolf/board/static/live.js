// Keeps the page up to date: one loop asks for news, and has one drawing under way at most.

import { byId, setOptions } from "./dom.js";
import { Refusal, get, hasToken } from "./http.js";
import { on, state } from "./state.js";

const PULSE_MS = 1000;
const REST = 4; // news waits this many times as long as the last drawing took, so a flood leaves the page usable
const CLOCK_SECONDS = { least: 3, most: 30 };

let outdated = true;
let drawn = { cursor: null, at: 0, took: 0 };
let wake = () => {};

/** `draw` asks for the page's view and shows it. It gives false if it could not, and is then called again. */
export async function stayLive(draw) {
  on("outdated", () => {
    outdated = true;
    wake();
  });
  document.addEventListener("visibilitychange", () => wake());
  for (;;) {
    const succeeded = !document.hidden && (await turn(draw));
    if (succeeded && outdated) continue;
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, PULSE_MS);
    });
  }
}

async function turn(draw) {
  const asked = outdated;
  outdated = false;
  try {
    const complete = await update(asked, draw);
    outdated ||= !complete;
    showStatus("● Live", false);
    return complete;
  } catch (error) {
    outdated = true;
    showFailure(error);
    return false;
  }
}

async function update(asked, draw) {
  const { shops, cursor, role } = await get("page/pulse", { shop: state.shop });
  document.body.dataset.role = role;
  showShops(shops);
  const began = performance.now();
  const age = began - drawn.at;
  if (!shops.length || state.addingShop) showScreen("empty");
  else if (!shops.includes(state.shop)) byId("shop").dispatchEvent(new Event("change"));
  else if (asked || ((cursor !== drawn.cursor || clockHasMoved(age)) && age > REST * drawn.took)) {
    if (!(await draw())) return false;
    drawn = { cursor, at: performance.now(), took: performance.now() - began };
  }
  return true;
}

/** On a wall clock, time alone moves the now line and starts and ends work. */
function clockHasMoved(age) {
  const pace = state.view?.secondsPerPixel ?? Infinity;
  return state.view?.wallClock && age / 1000 > Math.min(Math.max(pace, CLOCK_SECONDS.least), CLOCK_SECONDS.most);
}

function showShops(shops) {
  const list = byId("shop");
  setOptions(list, shops);
  list.hidden = !shops.length;
  document.body.classList.toggle("no-shops", !shops.length);
  if (shops.includes(state.shop) && list.value !== state.shop) list.value = state.shop;
}

function showFailure(error) {
  if (!(error instanceof Refusal)) console.error(error);
  if (error.status === 401) {
    showScreen("sign-in");
    showShops([]);
    showStatus("", false);
    byId("sign-in-error").textContent = hasToken() ? "That token is not the board's." : "";
  } else if (error.status === 404) {
    showScreen("planning");
    showStatus("● Live", false);
  } else {
    showStatus(`⚠ Not live: ${error.message}. Trying again…`, true);
  }
}

export function showScreen(name) {
  for (const node of document.querySelectorAll("[data-screen]")) node.hidden = node.dataset.screen !== name;
  byId("sign-out").hidden = name === "sign-in" || !hasToken();
}

function showStatus(text, trouble) {
  if (byId("status").textContent === text) return; // or a screen reader would say it again every second
  Object.assign(byId("status"), { textContent: text, className: trouble ? "trouble" : "" });
  document.body.classList.toggle("stale", trouble);
}
