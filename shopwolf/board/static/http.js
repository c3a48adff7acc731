// Requests to the board's server. The token is kept where only this origin can read it, and goes in a header.

const TOKEN = "shopwolf-token";
const PATIENCE_MS = 30_000;
const ANSWER_SECONDS = 120;

export class Refusal extends Error {
  /** `status` is 0 if the server could not be reached. */
  constructor(status, errors) {
    super(errors[0].message);
    Object.assign(this, { status, errors });
  }
}

export const hasToken = () => localStorage.getItem(TOKEN) !== null;
export const forgetToken = () => localStorage.removeItem(TOKEN);

export function keepToken(token) {
  // A header holds bytes, not text.
  localStorage.setItem(TOKEN, String.fromCharCode(...new TextEncoder().encode(token)));
}

export const get = (path, query) => request(path, query, { signal: AbortSignal.timeout(PATIENCE_MS) });

export const post = (path, query, body) => request(path, query, { method: "POST", body: JSON.stringify(body) });

/** The answer to an event, or null if it is still queued. A rejection is thrown. */
export async function send(shop, type, data) {
  const event = { type, subject: shop, source: "urn:shopwolf:board", data };
  const answer = await post("api/v1/events", { wait: ANSWER_SECONDS }, event);
  if (answer.type === "event.rejected") throw new Refusal(422, answer.data.errors);
  return answer.type ? answer : null;
}

async function request(path, query, options) {
  const headers = { "Content-Type": "application/json" };
  if (hasToken()) headers.Authorization = `Bearer ${localStorage.getItem(TOKEN)}`;
  const given = Object.entries(query).filter(([, value]) => value !== null);
  let response, content;
  try {
    response = await fetch(`${path}?${new URLSearchParams(given)}`, { ...options, headers });
    content = await response.json();
  } catch {
    const message = response ? `the board's server answered ${response.status}` : "no connection to the board's server";
    throw new Refusal(response?.status ?? 0, [{ field: "", message }]);
  }
  if (!response.ok) throw new Refusal(response.status, content.errors ?? [{ field: "", message: response.statusText }]);
  return content;
}
