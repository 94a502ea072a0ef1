// What a change would do, beside the present plan.

import { incidentPath, requestJson } from "./session.js";

const TYPING_MS = 250;

const whole = (number) => Math.round(number).toLocaleString("en");
// Each row: its title, its figure (where less is better), its words, and whether it counts only those who queue.
const ROWS = [
  ["Rider-hours lost", (o) => o.delay_min, (o) => whole(o.delay_min / 60)],
  ["Mean wait", (o) => o.mean_wait_min, (o) => `${o.mean_wait_min.toFixed(1)} min`, true],
  ["Largest crowd", (o) => o.peak_crowd, (o) => `${whole(o.peak_crowd)} at ${o.peak_crowd_at}`],
  ["Stations that will be full", (o) => o.overflowing.length, (o) => o.overflowing.join(", ") || "None"],
  ["Riders who get no bus in time", (o) => o.riders_leaving, (o) => whole(o.riders_leaving), true],
];
/** A smaller difference than this share is within what two runs of the planner would show. */
const NOTICEABLE = 0.03;

let current;
let last;

/** The lines on show, if they are this action's. */
export const shownFor = (action) => (last?.action === JSON.stringify(action) ? last.previewed : undefined);

/** Returns a function that previews an action, or clears the preview when given null. */
export function previewer(form, incident) {
  const place = form.querySelector(".preview");
  const error = form.querySelector(".error");
  const ask = (action) => requestJson(incidentPath(incident, "preview"), { body: { action } });
  // One request at a time: those overtaken while they wait are never sent. The first has the service work out
  // the plan as it stands, while the dispatcher is still choosing.
  let queue = ask({ kind: "steer", incident_id: incident }).catch(() => {});
  let shown;
  last = undefined;
  return (action) => {
    if (shown === JSON.stringify(action)) return;
    shown = JSON.stringify(action);
    const mine = (current = {});
    error.textContent = "";
    place.replaceChildren(action ? "Working out the effect…" : "");
    if (!action) return;
    const show = async () => {
      if (mine !== current) return;
      const answer = await ask(action).catch((refusal) => refusal);
      if (mine !== current) return;
      last = { action: JSON.stringify(action), previewed: answer.previewed };
      place.replaceChildren(...(answer.changed ? comparison(answer) : []));
      error.textContent = answer.message ?? "";
    };
    setTimeout(() => (queue = queue.then(show)), TYPING_MS);
  };
}

function comparison({ present, changed, orders_changed: orders, instructions }) {
  const table = document.createElement("table");
  const head = table.createTHead().insertRow();
  for (const title of ["Forecast", "As it is", "With the change"]) head.append(element("th", title));
  const body = table.createTBody();
  const add = (title, words) => {
    const row = body.insertRow();
    row.append(element("th", title), ...[present, changed].map((outcome) => element("td", outcome ? words(outcome) : "–")));
    return row;
  };
  add("Buses", (o) => o.buses);
  for (const [title, figure, words, ofQueues] of ROWS) {
    const known = (o) => o && o.delay_min !== null && figure(o) !== null;
    const row = add(title, (o) => (known(o) ? words(o) : "–"));
    if (!(known(present) && known(changed))) continue;
    const change = trend(figure(present), figure(changed));
    // Better buses draw riders who would have walked, so the queues can grow while everyone gains.
    if (change && !(ofQueues && change === -trend(present.delay_min, changed.delay_min))) mark(row.lastChild, change);
  }
  add("Buses by line", (o) => o.lines.join("\n") || "None").className = "by-line";
  return [table, element("p", `Instructions to pass on: ${instructions}. Buses of the present plan whose orders would change: ${orders}.`)];
}

const trend = (before, after) => (Math.abs(after - before) > Math.max(NOTICEABLE * before, 0.5) ? Math.sign(after - before) : 0);

function mark(cell, change) {
  cell.className = change > 0 ? "worse" : "better";
  cell.append(" ", element("small", cell.className));
}

const element = (name, text) => Object.assign(document.createElement(name), { textContent: text });
