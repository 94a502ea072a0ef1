// The rows in which a dispatcher picks what is closed. The service words each, as a check.

import { networkPath, requestJson } from "./session.js";

/** `picks` are what the rows start from. Returns a function that gives the closures picked. */
export async function offerStretches(form, network, picks) {
  const { routes } = await requestJson(networkPath(network, "routes"));
  const rows = form.querySelector(".stretches");
  rows.replaceChildren(...picks.map((pick) => makeRow(network, routes, pick)));
  form.elements.add.onclick = () => {
    rows.append(makeRow(network, routes, {}));
    rows.lastElementChild.elements.route_id.focus();
  };
  return async () => {
    const answers = await Promise.all([...rows.children].map((row) => spellOut(network, row)));
    const closures = answers.flatMap((answer) => answer.closures);
    return [...new Map(closures.map((closure) => [JSON.stringify(closure), closure])).values()];
  };
}

function makeRow(network, routes, pick) {
  const row = document.getElementById("stretch").content.firstElementChild.cloneNode(true);
  const { route_id: route, kind, first, last, via, one_way: oneWay, whole_track: wholeTrack, remove } = row.elements;
  const offerStations = () => {
    const stations = routes.find(({ id }) => id === route.value)?.stations ?? [];
    offer(first, stations, pick.first);
    offer(last, stations, pick.last);
    offer(via, stations, pick.via);
    via.closest("label").hidden = !via.value;
  };
  offer(route, routes, pick.route_id ?? (routes.length === 1 ? routes[0].id : ""));
  offerStations();
  kind.value = pick.kind ?? "segment_closed";
  oneWay.checked = Boolean(pick.one_way);
  wholeTrack.checked = pick.whole_track ?? true;
  route.onchange = offerStations;
  // A station on the way belongs to the two ends that it was chosen for.
  first.onchange = last.onchange = () => {
    via.value = "";
    via.closest("label").hidden = true;
  };
  row.onchange = () => preview(network, row);
  remove.onclick = () => {
    row.form.elements.add.focus();
    row.remove();
  };
  preview(network, row);
  return row;
}

function offer(select, choices, chosen) {
  const options = choices.map(({ id, name }) => new Option(name, id, false, id === chosen));
  select.replaceChildren(new Option("Choose…", ""), ...options);
}

async function preview(network, row) {
  const { route_id: route, kind, first, last, via, one_way: oneWay, whole_track: wholeTrack } = row.elements;
  const segment = kind.value === "segment_closed";
  const part = kind.value !== "route_closed";
  for (const [field, wanted] of [[first, part], [last, segment], [oneWay, segment], [wholeTrack, part]]) {
    field.disabled = field.closest("label").hidden = !wanted;
  }
  via.disabled = !segment;
  via.closest("label").hidden ||= !segment;
  first.previousElementSibling.textContent = segment ? "No trains between" : "Station";
  const output = row.querySelector("output");
  output.textContent = "";
  if ([route, first, last].some((field) => !field.disabled && !field.value)) return;
  const asked = query(row);
  const answer = await spellOut(network, row).catch((error) => error);
  if (asked !== query(row)) return;
  output.textContent = answer.words ?? answer.message;
  output.classList.toggle("refused", !answer.words);
  if (via.value || answer.message?.includes("which way")) via.closest("label").hidden = !segment;
}

function query(row) {
  const fields = [...row.querySelectorAll("select:enabled, input:enabled:checked")];
  return String(new URLSearchParams(fields.map(({ name, value }) => [name, value])));
}

const spellOut = (network, row) => requestJson(networkPath(network, `closure?${query(row)}`));
