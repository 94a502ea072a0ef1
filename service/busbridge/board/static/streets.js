// The dialog in which a dispatcher closes a street, by pointing at it on the map or choosing it by name.

import { blankForm } from "./dialogs.js";
import { previewer, shownFor } from "./preview.js";
import { send } from "./sending.js";

const SVG = "http://www.w3.org/2000/svg";
/** A click this near to a route, in pixels of the screen, means that route's street. */
const REACH = 14;
const MOST_ZOOM = 8;

/** `pointed` is the click on the incident's own map that opened the dialog, if one did. */
export function closeStreet({ network, incident, subject }, pointed) {
  const form = blankForm("close-street", subject);
  const { street: list, zoom } = form.elements;
  const original = document.getElementById(`map-${incident}`);
  const map = original.cloneNode(true);
  for (const each of [map, ...map.querySelectorAll("[id], [data-action]")]) {
    each.removeAttribute("id");
    each.removeAttribute("data-action");
  }
  const mark = map.appendChild(document.createElementNS(SVG, "circle"));
  mark.setAttribute("class", "pointed");
  form.querySelector(".pointing").replaceChildren(map);

  const pieces = [...map.querySelectorAll(".pieces path")];
  const words = ({ dataset }) => `${dataset.name || "A street with no name"}, ${dataset.between}`;
  list.replaceChildren(new Option("Point at the map, or choose…", ""), ...pieces.map((piece, n) => new Option(words(piece), n)));

  const { width, height } = original.viewBox.baseVal;
  let chosen = null;
  const action = () => ({ kind: "steer", incident_id: incident, closed_streets: [{ ...placeOf(map, chosen, width, height), name: chosen.name }] });
  const preview = previewer(form, incident);
  const frame = () => {
    const scale = MOST_ZOOM ** zoom.valueAsNumber;
    const { x, y } = chosen ?? { x: width / 2, y: height / 2 };
    // The chosen point keeps its place on the screen as the map grows around it.
    map.setAttribute("viewBox", `${x - x / scale} ${y - y / scale} ${width / scale} ${height / scale}`);
    map.classList.toggle("zoomed", scale > 1.5);
    mark.setAttribute("r", chosen ? 9 / scale : 0);
  };
  const choose = (point) => {
    chosen = point;
    list.value = point?.piece ?? "";
    list.setCustomValidity(point ? "" : "Point at a street, or choose one.");
    form.elements.chosen.value = point ? `Closing ${point.name || "the street nearest to the mark"}, between the junctions on either side.` : "";
    mark.setAttribute("cx", point?.x ?? 0);
    mark.setAttribute("cy", point?.y ?? 0);
    mark.setAttribute("r", point ? 9 / MOST_ZOOM ** zoom.valueAsNumber : 0);
    preview(point && action());
  };
  map.onclick = (event) => choose(nearest(pieces, map, event));
  zoom.oninput = frame;
  list.onchange = () => {
    const piece = pieces[list.value];
    const middle = piece?.getPointAtLength(piece.getTotalLength() / 2);
    choose(piece ? { x: middle.x, y: middle.y, name: piece.dataset.name, piece: list.value } : null);
    frame();
  };
  choose(pointed?.target.closest(".pieces") ? nearest(pieces, original, pointed) : null);
  return send(form, network, "Routing round it.", action, shownFor);
}

/** The nearest point of a route, or the point itself if no route is within reach. */
function nearest(pieces, map, { clientX, clientY }) {
  const toMap = map.getScreenCTM().inverse();
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(toMap);
  let best = { x, y, name: "", off: REACH * toMap.a };
  pieces.forEach((piece, number) => {
    const at = piece.getAttribute("d").slice(1).split(" ").map(Number);
    for (let n = 0; n + 3 < at.length; n += 2) {
      const [dx, dy] = [at[n + 2] - at[n], at[n + 3] - at[n + 1]];
      const share = Math.min(Math.max(((x - at[n]) * dx + (y - at[n + 1]) * dy) / (dx * dx + dy * dy || 1), 0), 1);
      const point = { x: at[n] + share * dx, y: at[n + 1] + share * dy };
      const off = Math.hypot(point.x - x, point.y - y);
      if (off < best.off) best = { ...point, name: piece.dataset.name, piece: number, off };
    }
  });
  return best;
}

function placeOf({ dataset }, { x, y }, width, height) {
  const [lat, lon, perDegree] = [dataset.lat, dataset.lon, dataset.perDegree].map(Number);
  const round = (degrees) => Number(degrees.toFixed(6));
  return {
    lat: round(lat - (y - height / 2) / perDegree),
    lon: round(lon + (x - width / 2) / perDegree / Math.cos((lat * Math.PI) / 180)),
  };
}
