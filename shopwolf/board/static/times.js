// Times, as the chart places them and as people read them.
// A time is a number of hours: since 1970 in a shop with dates, and since hour 0 in one without.

import { state } from "./state.js";

const HOUR_MS = 3_600_000;
const DAY = { weekday: "short", day: "numeric", month: "short" };
const DAY_AND_TIME = { ...DAY, hour: "2-digit", minute: "2-digit" };

const formats = new Map();

function written(date, fields, timeZone) {
  const key = `${timeZone} ${fields === DAY}`;
  if (!formats.has(key)) formats.set(key, new Intl.DateTimeFormat("en-GB", { ...fields, timeZone }));
  return formats.get(key).format(date).replaceAll(",", "");
}

/** On the shop's clock, whatever the browser's zone. */
export function spoken(time, fields = DAY_AND_TIME) {
  const { dated, zone, offsetHours } = state.view;
  if (!dated) return hours(time);
  return written(Math.round((time + (zone ? 0 : offsetHours)) * 3600) * 1000, fields, zone ?? "UTC");
}

export const spokenDay = (time) => spoken(time, DAY);

/** A time as a form or a message gives it. Text is on the shop's clock already, so its offset is left off. */
export function spokenValue(value) {
  if (typeof value === "number") return hours(value);
  if (!value.includes("T")) return written(new Date(value), DAY, "UTC");
  return written(new Date(`${value.slice(0, 16)}Z`), DAY_AND_TIME, "UTC");
}

/** A time as an event takes it. */
export const asValue = (time) => (state.view.dated ? new Date(Math.round(time * HOUR_MS)).toISOString() : time);

export const hours = (value) => `${Number(value.toFixed(2))} h`;
export const span = (value) => (value < 1 ? `${Math.ceil(value * 60)} min` : `${Number(value.toFixed(1))} h`);

/** `scale.periods` are the start, end and left edge of each stretch that is not folded away. */
export function xOf(scale, time) {
  const [start, end, x] = scale.periods.findLast(([since]) => since <= time) ?? scale.periods[0];
  return x + (Math.min(Math.max(time, start), end) - start) * scale.pace;
}

export function timeAt(scale, x) {
  const [start, , left] = scale.periods.findLast(([, , edge]) => edge <= x + 0.01) ?? scale.periods[0];
  return start + Math.max(x - left, 0) / scale.pace;
}
