// Signing in and out, and choosing a shop. Both pages have these.

import { byId } from "./dom.js";
import { forgetToken, keepToken } from "./http.js";
import { on, signal, state } from "./state.js";

export function setUpSession() {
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
  byId("shop").onchange = ({ target }) => {
    Object.assign(state, { shop: target.value, machine: state.shop === null ? state.machine : "", addingShop: false });
    signal("shop chosen");
  };
  on("shop chosen", () => signal("outdated"));
  on("drawn", () => {
    const { shop, machine } = state;
    const query = `?${new URLSearchParams(machine ? { shop, machine } : { shop })}`;
    if (query !== location.search) history.replaceState(null, "", query);
    byId("other-page").search = query;
  });
}
