// What a form shows when its answer comes.

import { element } from "./dom.js";

const MOST_NAMED = 8;
const DATE = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  hour: "2-digit",
  minute: "2-digit",
  timeZone: "UTC",
});

export const paragraph = (text, className = "") => element("p", { className }, text);

export function eventAnswer(message) {
  if (!message) return [paragraph("Queued, and not answered yet. The answer will be among the decisions.")];
  const { version, reason } = message.data;
  const outcome = message.type === "schedule.published" ? `version ${version} is published` : "the plan is kept";
  return [element("b", {}, `✓ Accepted: ${outcome}`), paragraph(reason)];
}

export function quoteAnswer(quote) {
  return [offer("With nothing else moved", quote.nothing_moved), offer("With replanning", quote.replanned)];
}

function offer(title, { deliveries: [own], late, ...rest }) {
  const worse = late.filter((row) => row.late > row.late_before);
  const named = worse.slice(0, MOST_NAMED).map((row) => `${row.order} (${hours(row.late)} late)`);
  if (worse.length > MOST_NAMED) named.push(`${worse.length - MOST_NAMED} more`);
  const verdict = own.late ? paragraph(`▲ ${hours(own.late)} after its due date`, "bad") : paragraph("On time.");
  return element(
    "div",
    { className: "offer" },
    paragraph(title, "quiet"),
    element("b", {}, completion(rest)),
    own.due !== null && verdict,
    named.length ? paragraph(`▲ Delays ${named.join(", ")}`, "bad") : paragraph("Makes no other order late."),
  );
}

const hours = (value) => (value < 1 ? `${Math.ceil(value * 60)} min` : `${Number(value.toFixed(1))} h`);

/** The shop's local time, whatever the browser's zone: the text before the offset, taken as it is. */
function completion(row) {
  if (!row.completion_at) return `${Number(row.completion.toFixed(2))} h`;
  return DATE.format(new Date(`${row.completion_at.slice(0, 19)}Z`)).replaceAll(",", "");
}
