// A session's message log, newest first, and the fields of the chosen message.

import { get, path } from "./api.js";
import { byId, put } from "./dom.js";
import { matcher } from "./filter.js";
import { time } from "./format.js";
import { copy } from "./notice.js";
import { Table } from "./table.js";

const PER_CALL = 100;
const KEPT = 500;
const ENVELOPE = new Set([
  "BeginString", "BodyLength", "MsgType", "MsgSeqNum", "SenderCompID", "TargetCompID", "SendingTime",
  "CheckSum",
]);
// What says most about a message comes first in its line.
const UNNAMED = ["ExecType", "ClOrdID", "Side", "OrderQty", "Symbol", "Price"];
const LEADING = [...UNNAMED, "LastQty", "LastShares", "LastPx", "Text"];

const [filter, direction, heartbeats] = ["log-filter", "log-direction", "log-heartbeats"].map(byId);

let session, chosen;
let messages = [];

const log = new Table(byId("log"), {
  columns: [
    { title: "Time", kind: "mono", width: 98, text: (m) => time(m.time), tone: () => "dim" },
    { title: "", width: 38, text: (m) => m.direction, tone: (m) => (m.direction === "in" ? "mine" : "dim") },
    { title: "Seq", kind: "num", width: 60, text: (m) => m.sequence },
    {
      title: "Message",
      width: 190,
      text: (m) => m.name,
      tone: (m) => /Reject|Logout|Resend/.test(m.name) && "warn",
    },
    { title: "Body", text: (m) => m.summary },
  ],
  key: (m) => `${session} ${m.number}`,
  open: (message) => {
    chosen = message;
    show();
  },
  chosen: (message) => message === chosen,
});

const fields = new Table(byId("fields"), {
  columns: [
    { title: "Tag", kind: "num", width: 48, text: (f) => f.tag, tone: () => "dim" },
    { title: "Name", width: 124, text: (f) => f.name },
    { title: "Value", kind: "mono wrap", text: (f) => (f.meaning ? `${f.value} (${f.meaning})` : f.value) },
  ],
  key: (_, index) => index,
  empty: "Choose a message to see it decoded.",
});

export async function updateLog(view) {
  // A count that has gone back means that the emulator has started again.
  if (view?.session !== session || view?.messages < messages[0]?.number) {
    [session, messages, chosen] = [view?.session, [], undefined];
  }
  const after = messages[0]?.number ?? 0;
  if (view?.messages > after) {
    const latest = await get(path`/api/sessions/${session}/messages?after=${after}&limit=${PER_CALL}`);
    messages = [...latest.reverse().map(summarised), ...messages].slice(0, KEPT);
  }
  show();
}

function summarised(message) {
  const rank = ({ name }) => (LEADING.includes(name) ? LEADING.indexOf(name) : LEADING.length);
  const body = message.fields.filter(({ name }) => !ENVELOPE.has(name)).slice(0, 60);
  body.sort((a, b) => rank(a) - rank(b));
  const label = ({ name, tag }) => (UNNAMED.includes(name) ? "" : `${name || tag}=`);
  const summary = body.map((f) => label(f) + (f.meaning ?? f.value)).join(" · ");
  const sequence = message.fields.find(({ name }) => name === "MsgSeqNum")?.value;
  return { ...message, summary, sequence };
}

function show() {
  const passes = matcher(filter.value);
  const shown = messages.filter(
    (m) =>
      (heartbeats.checked || m.name !== "Heartbeat") &&
      [m.direction, ""].includes(direction.value) &&
      passes(`${m.name} ${m.text} ${m.summary}`),
  );
  log.show(shown, messages.length ? "No message matches." : "No messages yet.");
  fields.show(chosen?.fields ?? []);
  put(byId("message-name"), chosen?.name);
  byId("copy-message").disabled = !chosen;
}

filter.oninput = direction.onchange = heartbeats.onchange = show;
byId("copy-message").onclick = () => copy(chosen.text);
