// The dispatcher's commands. Each takes the data attributes of its button and of what is around it.

import { ask, blankForm, notify } from "./dialogs.js";
import { checkRights, dispatcher, networkPath, request } from "./session.js";
import { offerStretches } from "./stretches.js";
import { instant } from "./zones.js";

export const commands = {
  confirm: ({ network, alert, guess }) =>
    send(blankForm("confirm", guess), network, "Outage confirmed.", () => ({ kind: "confirm", alert_id: alert })),

  dismiss: ({ network, alert, subject }) =>
    send(blankForm("dismiss", subject), network, "Alert dismissed.", () => ({ kind: "dismiss", alert_id: alert })),

  end: ({ network, incident, subject }) =>
    send(blankForm("end", subject), network, "Ending the incident.", () => ({ kind: "end", incident_id: incident })),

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

function send(form, network, notice, makeAction) {
  // The same action keeps its id, so that trying again after a time-out cannot act twice.
  const ids = new Map();
  return ask(form, async () => {
    const action = await makeAction();
    const key = JSON.stringify(action);
    if (!ids.has(key)) ids.set(key, crypto.getRandomValues(new Uint32Array(4)).join("-"));
    const body = { id: ids.get(key), issued_by: dispatcher(), action };
    await request(networkPath(network, "commands"), { body }).catch((error) => {
      if (error.status === 401) checkRights();
      throw error;
    });
    notify(`${notice} The board will follow in a moment.`);
  });
}
