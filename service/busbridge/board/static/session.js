// The token, kept for this tab only, and the requests that carry it.

const TIME_LIMIT_MS = 20000;

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** Resolves with a response that is fine or unchanged, and rejects with a Refusal otherwise. */
export async function request(path, { body, headers = {}, token = storedToken(), limitMs = TIME_LIMIT_MS } = {}) {
  const response = await fetch(path, {
    method: body ? "POST" : "GET",
    body: body && JSON.stringify(body),
    headers: {
      ...headers,
      ...(body && { "Content-Type": "application/json" }),
      ...(token && { Authorization: `Bearer ${token}` }),
    },
    cache: "no-store",
    signal: AbortSignal.timeout(limitMs),
  }).catch(() => {
    throw new Refusal("The service did not answer. Try again.", 0);
  });
  if (response.ok || response.status === 304) return response;
  const { detail } = await response.json().catch(() => ({}));
  const message = Array.isArray(detail) ? detail[0].msg : detail;
  throw new Refusal(message ?? `The service answered ${response.status}.`, response.status);
}

export const requestJson = async (path, options) => (await request(path, options)).json();
export const networkPath = (network, rest) => `api/v1/networks/${encodeURIComponent(network)}/${rest}`;
export const incidentPath = (incident, rest) => `api/v1/incidents/${encodeURIComponent(incident)}/${rest}`;
export const dispatcher = () => sessionStorage.getItem("dispatcher") ?? "";
export const mayCommand = () => document.body.classList.contains("may-command");

const storedToken = () => sessionStorage.getItem("token");

/** Takes a token from `#token=...`, which no server or log sees, and clears it from the address bar. */
export function takeTokenFromAddress() {
  const token = location.hash.match(/^#token=(.+)/)?.[1];
  if (!token) return;
  history.replaceState(null, "", location.pathname + location.search);
  try {
    sessionStorage.setItem("token", decodeURIComponent(token));
  } catch {
    sessionStorage.setItem("token", token);
  }
}

export async function checkRights() {
  const rights = await requestJson("api/v1/access").catch(() => ({}));
  document.body.classList.toggle("has-token", Boolean(storedToken()));
  document.body.classList.toggle("may-command", Boolean(rights.may_command));
}

export async function signIn(token, name, { toCommand }) {
  const rights = await requestJson("api/v1/access", { token }).catch((error) => {
    if (error.status !== 401) throw error;
  });
  if (!rights || (toCommand && !rights.may_command)) throw new Refusal("That token is not accepted.", 401);
  sessionStorage.setItem("token", token);
  sessionStorage.setItem("dispatcher", name);
  await checkRights();
}

export function signOut() {
  sessionStorage.removeItem("token");
  sessionStorage.removeItem("dispatcher");
  return checkRights();
}
