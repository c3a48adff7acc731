// Asking when an order could ship, and taking it at one of the dates offered.

import { QUOTE_FIELDS } from "./actions.js";
import { openForm } from "./dialog.js";
import { button, element, paragraph } from "./dom.js";
import { post } from "./http.js";
import { state } from "./state.js";
import { span, spokenValue } from "./times.js";

const MOST_NAMED = 8;
const MINUTE_MS = 60_000;
const OFFERS = { on_date: "For the date asked", nothing_moved: "With nothing else moved", replanned: "As early as possible" };

/** `take` is given the order's values with the date that was quoted, and whether it must go ahead of other orders. */
export function openQuote(take) {
  async function ask(values) {
    const quote = await post("api/v1/quote", { shop: state.shop }, { orders: [values] });
    const offered = Object.keys(OFFERS).filter((name) => quote[name]);
    return offered.map((name) => {
      const due = name === "on_date" && !isLate(quote[name].deliveries[0]) ? values.due : promised(quote[name]);
      const ahead = name === "replanned" && quote.replanned.completion < quote.nothing_moved.completion;
      return offer(OFFERS[name], quote[name], () => take({ ...values, due }, ahead));
    });
  }
  openForm({ title: "When could an order ship?", fields: QUOTE_FIELDS, buttons: { "Get a quote": ask } });
}

function offer(title, found, take) {
  const [own] = found.deliveries;
  const worse = found.late.filter((row) => row.late > row.late_before);
  const named = worse.slice(0, MOST_NAMED).map((row) => `${row.order} (${span(row.late)} late)`);
  if (worse.length > MOST_NAMED) named.push(`${worse.length - MOST_NAMED} more`);
  const verdict = isLate(own) ? paragraph(`▲ ${span(isLate(own))} after the date asked`, "bad") : paragraph("On time.");
  return element(
    "div",
    { className: "offer" },
    paragraph(title, "quiet"),
    element("b", {}, spokenValue(promised(found))),
    own.due !== null && verdict,
    named.length ? paragraph(`▲ Delays ${named.join(", ")}`, "bad") : paragraph("Makes no other order late."),
    button("Take the order…", take),
  );
}

const isLate = (delivery) => delivery.late || delivery.late_elapsed;

/** The completion on the shop's clock. It is rounded up, or the order would miss its own date by seconds. */
function promised({ completion, completion_at: stamp }) {
  if (!stamp) return Math.ceil(completion * 100 - 1e-9) / 100;
  const clock = Date.parse(stamp.replace(/[+-][\d:]+$/, "Z"));
  return new Date(Math.ceil(clock / MINUTE_MS) * MINUTE_MS).toISOString().slice(0, 16);
}
