// Giving a command, at once or from a dialog.

import { ask, notify } from "./dialogs.js";
import { checkRights, dispatcher, networkPath, request } from "./session.js";

const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export async function give(network, action, id = newId(), previewed = undefined) {
  const body = { id, issued_by: dispatcher(), action, previewed };
  await request(networkPath(network, "commands"), { body }).catch((error) => {
    if (error.status === 401) checkRights();
    throw error;
  });
}

/** `shownFor` gives the lines that a preview showed for an action, which the plan then keeps. */
export function send(form, network, notice, makeAction, shownFor = () => undefined) {
  // The same action keeps its id, so that trying again after a time-out cannot act twice.
  const ids = new Map();
  return ask(form, async () => {
    const action = await makeAction();
    const key = JSON.stringify(action);
    if (!ids.has(key)) ids.set(key, newId());
    await give(network, action, ids.get(key), shownFor(action));
    notify(`${notice} The board will follow in a moment.`);
  });
}
