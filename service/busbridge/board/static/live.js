// Keeps the page up to date, and says so loudly when it cannot.

import { morph } from "./morph.js";
import { request } from "./session.js";
import { soundFor } from "./tone.js";

const POLL_MS = 1000;
const ANSWER_LIMIT_MS = 5000;
const MISSES_BEFORE_ALARM = 2;

const live = document.getElementById("live");
const offline = document.getElementById("offline");
const locked = document.getElementById("locked");
let etag = "";
let misses = 0;

export async function watch() {
  try {
    await refresh();
    misses = 0;
  } catch (error) {
    if (error.status === 401) lock();
    else misses += 1;
  }
  showConnection(misses < MISSES_BEFORE_ALARM);
  setTimeout(watch, POLL_MS);
}

async function refresh() {
  const response = await request("board/live", { headers: { "If-None-Match": etag }, limitMs: ANSWER_LIMIT_MS });
  if (response.status === 304) return;
  const wanted = document.createElement("template");
  wanted.innerHTML = await response.text();
  // A proxy's login page also answers 200.
  if (!wanted.content.getElementById("incidents")) throw new Error("This is not the board.");
  announce(wanted.content);
  soundFor(wanted.content, { silently: !locked.hidden });
  const hadFocus = live.contains(document.activeElement);
  morph(live, wanted.content);
  if (hadFocus && !live.contains(document.activeElement)) live.querySelector("main").focus({ preventScroll: true });
  locked.hidden = true;
  etag = response.headers.get("ETag") ?? "";
}

/** Tells a screen reader of new and revised plans. */
function announce(wanted) {
  const news = [...wanted.querySelectorAll(".incident")]
    .filter((incident) => document.getElementById(incident.id)?.dataset.revision !== incident.dataset.revision)
    .map((incident) => `${incident.querySelector("h2").textContent}. ${incident.querySelector(".order").textContent}.`);
  if (news.length) document.getElementById("news").textContent = news.join(" ");
}

function lock() {
  live.replaceChildren();
  document.getElementById("news").textContent = "";
  locked.hidden = false;
  etag = "";
  misses = 0;
}

function showConnection(connected) {
  if (!connected && offline.hidden) {
    const time = live.querySelector(".clock time")?.textContent;
    offline.querySelector("span").textContent = `${time ? `This is the board as it was at ${time}. ` : ""}Trying again.`;
  }
  offline.hidden = connected;
  document.body.classList.toggle("offline", !connected);
  const incidents = live.querySelectorAll(".incident").length;
  const count = incidents ? `(${incidents}) ` : "";
  const held = live.querySelector(".waiting") ? "APPROVE · " : "";
  const state = !connected || live.querySelector(".alarm") ? "NOT LIVE · " : held + count;
  document.title = `${state}busbridge`;
}
