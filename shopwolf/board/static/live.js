// Keeps the page up to date: one loop asks for news, and has one drawing under way at most.

import { byId, fill, setOptions } from "./dom.js";
import { Refusal, get, hasToken } from "./http.js";
import { on, signal, state } from "./state.js";
import { chartSize, showDrawing } from "./zoom.js";

const PULSE_MS = 1000;
const REST = 4; // news waits this many times as long as the last drawing took, so a flood leaves the page usable
const CLOCK_SECONDS = { least: 3, most: 30 };

let outdated = true;
let drawn = { cursor: null, at: 0, took: 0 };
let wake = () => {};

export async function stayLive() {
  on("outdated", () => {
    outdated = true;
    wake();
  });
  document.addEventListener("visibilitychange", () => wake());
  for (;;) {
    const succeeded = !document.hidden && (await turn());
    if (succeeded && outdated) continue;
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, PULSE_MS);
    });
  }
}

async function turn() {
  const asked = outdated;
  outdated = false;
  try {
    await update(asked);
    showStatus("● Live", false);
    return true;
  } catch (error) {
    outdated = true;
    showFailure(error);
    return false;
  }
}

async function update(asked) {
  const { shops, cursor } = await get("page/pulse", { shop: state.shop });
  showShops(shops);
  if (!shops.length) return showScreen("empty");
  if (!shops.includes(state.shop)) return byId("shop").dispatchEvent(new Event("change"));
  const age = performance.now() - drawn.at;
  if (asked || ((cursor !== drawn.cursor || clockHasMoved(age)) && age > REST * drawn.took)) await draw(cursor);
}

/** On a wall clock, time alone moves the now line and starts and ends work. */
function clockHasMoved(age) {
  const pace = state.view?.secondsPerPixel;
  return Boolean(pace) && age / 1000 > Math.min(Math.max(pace, CLOCK_SECONDS.least), CLOCK_SECONDS.most);
}

async function draw(cursor) {
  const began = performance.now();
  const { shop, by, zoom, preview } = state;
  const version = state.view?.version ?? null;
  const view = await get("page/view", { shop, by, zoom, preview, version, ...chartSize() });
  if (shop !== state.shop) return;
  if (preview === state.preview) state.preview = view.previewed;
  state.view = view;
  showScreen("board");
  showDrawing(zoom, view.nowX, () => Object.entries(view.parts).forEach(([id, markup]) => fill(byId(id), markup)));
  signal("drawn");
  drawn = { cursor, at: performance.now(), took: performance.now() - began };
}

function showShops(shops) {
  const list = byId("shop");
  setOptions(list, shops);
  list.hidden = !shops.length;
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

function showScreen(name) {
  for (const node of document.querySelectorAll("[data-screen]")) node.hidden = node.dataset.screen !== name;
  byId("sign-out").hidden = name === "sign-in" || !hasToken();
}

function showStatus(text, trouble) {
  if (byId("status").textContent === text) return; // or a screen reader would say it again every second
  Object.assign(byId("status"), { textContent: text, className: trouble ? "trouble" : "" });
  document.body.classList.toggle("stale", trouble);
}
