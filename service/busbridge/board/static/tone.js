// A tone for whatever newly needs a person. Each display keeps its own choice.

const NOTES_HZ = [880, 660, 880];
const NOTE_S = 0.18;

const heard = new Set();
let audio;

const wanted = () => localStorage.getItem("sound") === "on";

/** Sounds once if the page has news that it has not had before. What it opens with is no news. */
export function soundFor(page, { silently = false } = {}) {
  const before = heard.size;
  for (const { dataset } of page.querySelectorAll("[data-news]")) heard.add(dataset.news);
  if (heard.size > before && !silently) sound();
}

export function toggleSound() {
  if (!document.body.classList.contains("sound-blocked")) localStorage.setItem("sound", wanted() ? "off" : "on");
  return wake().then(sound);
}

/** A browser plays nothing until the page has been touched, and the button must not claim otherwise. */
export async function wake() {
  if (wanted()) audio ??= Object.assign(new AudioContext(), { onstatechange: showState });
  showState();
  if (wanted()) await audio.resume();
}

function showState() {
  document.body.classList.toggle("sound-on", wanted() && audio.state === "running");
  document.body.classList.toggle("sound-blocked", wanted() && audio.state !== "running");
}

function sound() {
  if (!wanted() || audio?.state !== "running") return;
  const oscillator = new OscillatorNode(audio);
  NOTES_HZ.forEach((hz, n) => oscillator.frequency.setValueAtTime(hz, audio.currentTime + n * NOTE_S));
  oscillator.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
  oscillator.start();
  oscillator.stop(audio.currentTime + NOTES_HZ.length * NOTE_S);
}
