// Keeps a station's page live, and takes the advice down when it can no longer be refreshed.
const REFRESH_MS = 5000;
const TRUSTED_MS = 60000;
const SCREEN_PX = 900; // From this width on, nobody is there to scroll.
const SMALLEST_FIT = 0.4;
// A private board hands its token to the tab that it opens. A public page has none, and needs none.
const token = document.body.classList.contains("locked") && sessionStorage.getItem("token");
let refreshedAt = Date.now();

function show(selector, html) {
  const part = document.querySelector(selector);
  if (part.innerHTML !== html) part.innerHTML = html;
}

function fit() {
  const root = document.documentElement;
  let size = 1;
  do {
    root.style.setProperty("--fit", size);
    size -= 0.04;
  } while (innerWidth >= SCREEN_PX && root.scrollHeight > innerHeight && size >= SMALLEST_FIT);
}

async function refresh() {
  try {
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    const answer = await fetch(location.href, { headers, signal: AbortSignal.timeout(2 * REFRESH_MS) });
    if (!answer.ok) throw new Error(answer.statusText);
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    for (const part of ["main", "header", "#out-of-date"]) show(part, page.querySelector(part).innerHTML);
    document.title = page.title;
    document.documentElement.lang = page.documentElement.lang;
    refreshedAt = Date.now();
  } catch {
    if (Date.now() - refreshedAt > TRUSTED_MS) {
      show("main", document.querySelector("#out-of-date").innerHTML);
      show("header time", "");
    }
  }
  fit();
  setTimeout(refresh, REFRESH_MS);
}

addEventListener("resize", fit);
fit();
setTimeout(refresh, token ? 0 : REFRESH_MS);
