// Requests to the board's server. The token is kept where only this origin can read it, and goes in a header.

const TOKEN = "shopwolf-token";
export const SOURCE = "urn:shopwolf:board";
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

export const get = (path, query) => json(path, query, { signal: AbortSignal.timeout(PATIENCE_MS) });

export const post = (path, query, body) => json(path, query, { method: "POST", body: JSON.stringify(body) });

/** The event that a file stands for, and the warnings about it. */
export function upload(file, query) {
  const options = { method: "POST", body: file, headers: { "Content-Type": "application/octet-stream" } };
  return json("api/v1/upload", { ...query, name: file.name }, options);
}

/** Save what a route gives. A plain link would not carry the token. */
export async function download(path, query) {
  const response = await request(path, query, {});
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), PATIENCE_MS);
}

export const send = (shop, type, data, id) => sendEvent({ id, type, subject: shop, source: SOURCE, data });

/** The answer to an event, or null if it is still queued. A rejection is thrown. */
export async function sendEvent(event) {
  const answer = await post("api/v1/events", { wait: ANSWER_SECONDS }, event);
  if (answer.type === "event.rejected") throw new Refusal(422, answer.data.errors);
  return answer.type ? answer : null;
}

async function json(path, query, options) {
  return (await request(path, query, options)).json().catch(cutOff);
}

async function request(path, query, options) {
  const headers = { "Content-Type": "application/json", ...options.headers };
  if (hasToken()) headers.Authorization = `Bearer ${localStorage.getItem(TOKEN)}`;
  const given = Object.entries(query).filter(([, value]) => value !== null && value !== undefined);
  const response = await fetch(`${path}?${new URLSearchParams(given)}`, { ...options, headers }).catch(cutOff);
  if (response.ok) return response;
  const content = await response.json().catch(() => null);
  const unexplained = [{ field: "", message: `the board's server answered ${response.status}` }];
  throw new Refusal(response.status, content?.errors ?? unexplained);
}

function cutOff() {
  throw new Refusal(0, [{ field: "", message: "no connection to the board's server" }]);
}
