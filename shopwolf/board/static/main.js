// The board's page. The server draws; these modules choose what it draws and add what a picture cannot do.

import { byId, onClick } from "./dom.js";
import { closeForm, setUpForms } from "./forms.js";
import { setUpFront } from "./front.js";
import { setUpHighlight } from "./highlight.js";
import { forgetToken, keepToken } from "./http.js";
import { setUpKeyboard } from "./keyboard.js";
import { stayLive } from "./live.js";
import { change, on, signal, state } from "./state.js";
import { setUpTip } from "./tip.js";
import { setUpZoom } from "./zoom.js";

function setUpShops() {
  byId("shop").onchange = ({ target }) => {
    history.replaceState(null, "", `?${new URLSearchParams({ shop: target.value })}`);
    closeForm();
    change({ shop: target.value, zoom: 1, order: null, preview: null });
  };
  on("drawn", () => (document.title = `${state.shop} · Shopwolf`));
}

function setUpToolbar() {
  onClick(byId("plan"), "by", (by) => {
    for (const button of document.querySelectorAll("[data-by]")) button.ariaPressed = String(button.dataset.by === by);
    change({ by });
  });
  byId("changes").onclick = ({ target }) => {
    target.ariaPressed = String(!byId("plan").classList.toggle("without-changes"));
  };
}

function setUpSignIn() {
  byId("sign-in").onsubmit = (event) => {
    event.preventDefault();
    keepToken(event.target.elements.token.value.trim());
    event.target.reset();
    signal("outdated");
  };
  byId("sign-out").onclick = () => {
    forgetToken();
    location.reload();
  };
}

setUpShops();
setUpToolbar();
setUpSignIn();
setUpZoom();
setUpTip();
setUpHighlight();
setUpKeyboard();
setUpFront();
setUpForms();
stayLive();
