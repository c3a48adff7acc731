// Files that come in: the morning's export of open orders, and a whole shop for an empty board.

import { openForm } from "./dialog.js";
import { byId, paragraph } from "./dom.js";
import { get, sendEvent, upload } from "./http.js";
import { change, signal, state } from "./state.js";
import { tryChange } from "./whatif.js";

const file = { name: "file", label: "File", kind: "file" };
const unclear = { optional: true, hint: "only if the file leaves it open" };
const READING = [
  { ...unclear, name: "date_order", label: "Date order", options: { "": "", dmy: "dmy: day first", mdy: "mdy: month first" } },
  { ...unclear, name: "decimal", label: "Decimal", options: { "": "", ".": "Point: 1.5", ",": "Comma: 1,5" } },
  { ...unclear, name: "encoding", label: "Encoding" },
];

export function openUpload() {
  const force = { name: "force", label: "Allow it to close most of the open orders", kind: "check" };
  async function compare({ file: chosen, ...options }) {
    const { event, warnings } = await upload(chosen, { shop: state.shop, ...options });
    const events = [{ type: event.type, data: event.data }];
    await tryChange({ text: `Take the orders from ${chosen.name}`, key: "sync", events, notes: warnings });
  }
  openForm({
    title: "Upload the open orders",
    note: "A sheet or JSON file with all open orders. Those that it lacks are closed. Nothing changes until you apply it.",
    fields: [{ ...file, accept: ".xlsx,.csv,.tsv,.txt,.json" }, force, ...READING],
    buttons: { "See what differs": compare },
  });
}

export function setUpNewShop() {
  byId("new-shop").onclick = () => change({ addingShop: true });
  byId("no-new-shop").onclick = () => change({ addingShop: false });
  byId("upload-shop").onclick = () => {
    const read = async ({ file: chosen, ...options }) => offer(await upload(chosen, options));
    const fields = [{ ...file, accept: ".xlsx,.json" }, ...READING.slice(0, 2)];
    openForm({ title: "Upload a shop", fields, buttons: { "Plan it": read } });
  };
  byId("try-example").onclick = async () => {
    const start = (name) => async () => offer({ event: await get("api/v1/example", { name }), warnings: [] });
    const buttons = Object.fromEntries((await get("api/v1/examples", {})).map((name) => [name, start(name)]));
    const note = "Each becomes a shop of its own, whose clock stands still until you move it.";
    openForm({ title: "Try an example", note, fields: [], buttons });
  };
}

/** A shop is set up at once, unless there is something to read first. */
async function offer({ event, warnings }) {
  const exists = (await get("api/v1/shops", {})).includes(event.subject);
  if (!exists && !warnings.length) return setUp(event);
  const note = `Shop ${event.subject} exists. This replaces its machines, products and hours, and leaves its orders.`;
  const notes = [exists && note, ...warnings].filter(Boolean).join("\n");
  openForm({ title: `Set up ${event.subject}`, note: notes, fields: [], buttons: { "Go on": () => setUp(event) } });
  return [];
}

async function setUp(event) {
  if (!(await sendEvent(event))) return [paragraph("Queued. The shop appears in the list when it is planned.")];
  Object.assign(state, { shop: event.subject, addingShop: false });
  signal("shop chosen");
}
