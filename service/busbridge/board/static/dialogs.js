// Opening a dialog, and the short notices that follow.

const NOTICE_MS = 8000;
let noticeTimer;

export function notify(text) {
  const notice = document.getElementById("notice");
  notice.textContent = text;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => notice.replaceChildren(), NOTICE_MS);
}

/** Clears a dialog's form and returns it, to be filled in before `ask`. */
export function blankForm(id, subject = "") {
  const form = document.querySelector(`#${id} form`);
  form.reset();
  form.querySelector(".error").textContent = "";
  form.querySelector(".subject")?.replaceChildren(subject);
  return form;
}

/** Resolves with whether `submit` succeeded. While it fails, the dialog stays open and says why. */
export function ask(form, submit) {
  const dialog = form.closest("dialog");
  const error = form.querySelector(".error");
  let busy = false;
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    error.textContent = "";
    try {
      await submit();
      dialog.close("done");
    } catch (failure) {
      if (dialog.open) error.textContent = failure.message;
      else notify(failure.message);
    }
    busy = false;
  };
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "done"), { once: true });
  });
}
