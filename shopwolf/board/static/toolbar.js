// The controls that choose what is drawn: tabs, search, filter, sorting and the menus.

import { byId, onClick } from "./dom.js";
import { boxOf } from "./highlight.js";
import { download } from "./http.js";
import { revealSelected } from "./selection.js";
import { change, on, state } from "./state.js";
import { toast } from "./toast.js";
import { inView, reveal } from "./zoom.js";

const TYPING_MS = 200;

let revealed = { search: "", tab: "chart" };

export function setUpToolbar() {
  setUpChoice("tab");
  setUpChoice("by");
  setUpSearch();
  setUpMenus();
  byId("changes").onclick = ({ target }) => {
    target.ariaPressed = String(!byId("plan").classList.toggle("without-changes"));
  };
  byId("show-measures").onclick = ({ target }) => {
    byId("measures").hidden = !byId("measures").hidden;
    target.ariaPressed = String(!byId("measures").hidden);
  };
  onClick(byId("orders"), "sort", (sort) => change({ sort, descending: sort === state.sort && !state.descending }));
  onClick(byId("orders"), "everything", () => change({ everything: true }));
  byId("period").onchange = ({ target }) => change({ period: target.value });
  onClick(document.body, "download", (path, { dataset: { format, machine, from, until, full } }) => {
    const query = { shop: state.shop, format, machine, from, until, full };
    download(`api/v1/${path}`, query).catch((refusal) => toast(`✕ Not downloaded: ${refusal.message}`));
  });
}

/** Show the panel of the chosen tab. */
function showTab() {
  for (const node of document.querySelectorAll("[data-on-tab]")) node.hidden = node.dataset.onTab !== state.tab;
}

function setUpChoice(name) {
  onClick(byId("plan"), name, (value) => {
    for (const each of document.querySelectorAll(`[data-${name}]`)) each.ariaPressed = String(each.dataset[name] === value);
    change({ [name]: value });
    showTab();
  });
}

function setUpSearch() {
  let typing;
  byId("search").oninput = ({ target }) => {
    clearTimeout(typing);
    typing = setTimeout(() => change({ search: target.value }), TYPING_MS);
  };
  byId("machine").onchange = ({ target }) => change({ machine: target.value });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input, textarea, select")) return;
    event.preventDefault();
    byId("search").focus();
  });
  on("drawn", revealFound);
}

/** After a new search the chart scrolls to the first find, and on coming back from a list to what was picked there. */
function revealFound() {
  const { search, tab } = state.view;
  if (tab === "chart" && revealed.tab !== "chart" && state.selected) revealSelected();
  else if (tab === "chart" && search.trim() && (search !== revealed.search || revealed.tab !== "chart")) {
    const found = [...byId("bars").querySelectorAll(".op:not(.faint)")].sort((a, b) => boxOf(a).x - boxOf(b).x);
    const { left, width } = inView();
    const visible = found.find((bar) => boxOf(bar).x >= left && boxOf(bar).x < left + width);
    reveal(visible ?? found.find((bar) => !bar.matches(".done")) ?? found[0]);
  }
  revealed = { search, tab };
}

function setUpMenus() {
  const closeAllBut = (kept) => document.querySelectorAll(".menu").forEach((menu) => menu !== kept && (menu.open = false));
  document.addEventListener("click", ({ target }) => closeAllBut(target.closest("summary")?.parentNode));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && closeAllBut(null));
}
