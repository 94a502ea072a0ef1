// Starts the page and routes its clicks.

import { commands } from "./commands.js";
import { ask, blankForm, notify } from "./dialogs.js";
import { watch } from "./live.js";
import { checkRights, mayCommand, request, signIn, signOut, takeTokenFromAddress } from "./session.js";
import { soundFor, toggleSound, wake } from "./tone.js";

const KEEP_FILE_MS = 60000;

function askForToken() {
  const form = blankForm("sign-in");
  const { token, dispatcher } = form.elements;
  const toCommand = document.getElementById("locked").hidden;
  return ask(form, async () => {
    await signIn(token.value.trim(), dispatcher.value.trim(), { toCommand });
    form.reset();
  });
}

async function act(button, click) {
  const { action } = button.dataset;
  if (action === "cancel") return button.closest("dialog").close();
  if (action === "sign-in") return askForToken();
  if (action === "sign-out") return signOut();
  if (action === "sound") return toggleSound();
  // Read at once: an update may change the page while a dialog is open.
  const about = { ...button.closest("[data-network]").dataset, ...button.dataset };
  if (!mayCommand()) await checkRights();
  if (mayCommand() || (await askForToken())) return commands[action](about, click);
}

/** A plain link cannot carry the token, so the file is fetched and then handed to the browser. */
async function fetchExport(link) {
  const response = await request(link.href);
  const [, disposition, name] = response.headers.get("Content-Disposition").match(/(\w+); filename="(.+)"/);
  const href = URL.createObjectURL(await response.blob());
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
  if (disposition === "inline" && window.open(href)) return;
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

document.addEventListener("click", (event) => {
  const control = event.target.closest("[data-action], [data-export]");
  if (control?.dataset.action !== "sound") wake();
  if (!control) return;
  event.preventDefault();
  control.closest(".files")?.removeAttribute("open");
  (control.dataset.export ? fetchExport : act)(control, event).catch((error) => notify(error.message));
});

function openSession() {
  takeTokenFromAddress();
  checkRights();
}

window.addEventListener("hashchange", openSession);
openSession();
soundFor(document, { silently: true });
wake();
watch();
