// The dialog in which a dispatcher changes one plan, and sees the effect before applying it.

import { blankForm } from "./dialogs.js";
import { previewer, shownFor } from "./preview.js";
import { send } from "./sending.js";
import { incidentPath, requestJson } from "./session.js";
import { instant } from "./zones.js";

export async function steer({ network, incident, subject, zone, today }) {
  const options = await requestJson(incidentPath(incident, "options"));
  const form = steerForm("Change the plan", subject, true);
  const fields = form.elements;
  const stops = [];
  offer(fields.line, options.lines);
  offer(fields.agreed, options.agreed.map(({ name }, id) => ({ id, name })));
  offer(fields.stop, [...options.stations, ...options.nearby]);
  offer(fields.station, options.stations);
  offer(fields.bus, options.buses);
  fields.back_at.value = today;
  const possible = { drop: options.lines.length, agreed: options.agreed.length, call_now: options.buses_for_later };
  for (const option of fields.what.options) option.disabled = possible[option.value] === 0;

  const choices = {
    max_lines: () => ({ max_lines: fields.max_lines.valueAsNumber }),
    max_buses: () => ({ max_buses: fields.max_buses.valueAsNumber }),
    all_stops_only: () => ({ all_stops_only: true }),
    drop: () => ({ dropped_lines: [fields.line.value] }),
    agreed: () => ({ required_lines: [options.agreed[fields.agreed.value].stops] }),
    require: () => ({ required_lines: [stops.map(({ id }) => id)] }),
    call_now: () => ({ call_now: true }),
    back_at: () => ({ back_at: instant(fields.back_at.value, zone) }),
    bar: () => ({ barred_stations: [fields.station.value] }),
    count: () => ({ riders_waiting: { [fields.station.value]: fields.waiting.valueAsNumber } }),
    crowd: () => ({ crowd_factors: { [fields.station.value]: Number(fields.factor.value) } }),
  };
  const action = () =>
    fields.what.value === "withdraw"
      ? { kind: "set_bus_service", bus_id: fields.bus.value, in_service: false }
      : { kind: "steer", incident_id: incident, ...choices[fields.what.value]() };

  const preview = previewer(form, incident);
  const refresh = () => {
    if (fields.stop.value) stops.push({ id: fields.stop.value, name: fields.stop.selectedOptions[0].text });
    fields.stop.value = "";
    for (const option of fields.stop.options) option.disabled = stops.some(({ id }) => id === option.value);
    fields.stop.setCustomValidity(stops.length < 2 ? "A line needs two stops or more." : "");
    fields.stops.value = stops.map(({ name }) => name).join(" – ");
    fields.unstop.hidden = !stops.length;
    showFields(form, fields.what.value);
    const untouched = fields.what.value === "back_at" && fields.back_at.value === today;
    preview(form.matches(":valid") && !untouched ? action() : null);
  };
  form.oninput = refresh;
  fields.unstop.onclick = () => {
    stops.pop();
    refresh();
  };
  refresh();
  return send(form, network, "Planning again.", action, shownFor);
}

export function undo({ network, incident, choice, text }) {
  const form = steerForm("Undo this choice?", text, false);
  const action = { kind: "steer", incident_id: incident, undo: [choice] };
  previewer(form, incident)(action);
  return send(form, network, "Planning again.", () => action, shownFor);
}

function steerForm(title, subject, choosing) {
  const form = blankForm("steer", subject);
  const fieldset = form.querySelector(".choice");
  form.querySelector("h2").textContent = title;
  fieldset.hidden = fieldset.disabled = !choosing;
  return form;
}

function showFields(form, what) {
  for (const part of form.querySelectorAll("[data-for]")) {
    part.hidden = !part.dataset.for.split(" ").includes(what);
    for (const field of part.querySelectorAll("input, select")) field.disabled = part.hidden;
  }
}

function offer(select, choices) {
  select.replaceChildren(new Option("Choose…", ""), ...choices.map(({ id, name }) => new Option(name, id)));
}
