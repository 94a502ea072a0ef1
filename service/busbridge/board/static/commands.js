// The dispatcher's commands. Each takes the data attributes of its button and of what is around it.

import { blankForm } from "./dialogs.js";
import { lessonCommands } from "./lessons.js";
import { give, send } from "./sending.js";
import { steer, undo } from "./steering.js";
import { closeStreet } from "./streets.js";
import { offerStretches } from "./stretches.js";
import { instant } from "./zones.js";

export const commands = {
  ...lessonCommands,

  confirm: ({ network, alert, guess }) =>
    send(blankForm("confirm", guess), network, "Outage confirmed.", () => ({ kind: "confirm", alert_id: alert })),

  dismiss: ({ network, alert, subject }) =>
    send(blankForm("dismiss", subject), network, "Alert dismissed.", () => ({ kind: "dismiss", alert_id: alert })),

  end: ({ network, incident, subject }) =>
    send(blankForm("end", subject), network, "Ending the incident.", () => ({ kind: "end", incident_id: incident })),

  "assign-vehicle"({ network, bus, vehicle }) {
    const form = blankForm("assign-vehicle", `The order of ${bus}`);
    const field = form.elements.vehicle;
    field.value = vehicle;
    return send(form, network, "Vehicle noted.", () => ({
      kind: "assign_vehicle",
      bus_id: bus,
      vehicle: field.value.trim() || null,
    }));
  },

  steer,
  undo,
  "close-street": closeStreet,

  approve: ({ network, incident, proposal, summary }) =>
    send(blankForm("approve", summary), network, "Approved.", () => ({
      kind: "approve",
      incident_id: incident,
      proposal: Number(proposal),
    })),

  // It asks nothing first, as it moves no bus and can be undone.
  "pass-on": ({ network, incident, revision, instruction, buses, undo }) =>
    give(network, {
      kind: "pass_on",
      incident_id: incident,
      revision: Number(revision),
      instruction,
      bus_ids: JSON.parse(buses),
      undo: Boolean(undo),
    }),

  free: ({ network, bus, undo }) => give(network, { kind: "free_bus", bus_id: bus, undo: Boolean(undo) }),

  restore: ({ network, bus }) =>
    send(blankForm("restore", bus), network, "Bus back in service.", () => ({
      kind: "set_bus_service",
      bus_id: bus,
      in_service: true,
    })),

  "set-buses"({ network, buses }) {
    const form = blankForm("set-buses");
    const field = form.elements.buses;
    field.value = buses;
    return send(form, network, "Buses changed.", () => ({
      kind: "set_buses",
      buses: field.value === "" ? null : field.valueAsNumber,
    }));
  },

  async correct({ network, alert, subject, picks }) {
    const form = closureForm("Say what is closed", subject, null);
    const closures = await offerStretches(form, network, JSON.parse(picks));
    return send(form, network, "Closure sent.", async () => ({
      kind: "confirm",
      alert_id: alert,
      closures: await closures(),
    }));
  },

  async declare({ network, zone }) {
    const form = closureForm("Declare an outage", "", zone);
    const closures = await offerStretches(form, network, [{}]);
    const { headline, start, end, cause, resumes } = form.elements;
    return send(form, network, "Outage declared.", async () => ({
      kind: "declare",
      closures: await closures(),
      headline: headline.value,
      start: instant(start.value, zone),
      end: instant(end.value, zone),
      cause: cause?.value || null,
      resumes_at: instant(resumes?.value ?? "", zone),
    }));
  },
};

/** Times and a headline are asked for only with a `zone`: an alert brings its own. */
function closureForm(title, subject, zone) {
  const form = blankForm("closure", subject);
  form.querySelector("h2").textContent = title;
  form.querySelector(".declared").hidden = !zone;
  form.querySelector(".zone").textContent = zone;
  return form;
}
