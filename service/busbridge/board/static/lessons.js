// The commands that teach, withdraw and load lessons.

import { ask, blankForm, notify } from "./dialogs.js";
import { give, send } from "./sending.js";

// A command may hold 256 KiB, and grows a little when it is stored.
const PART_BYTES = 150000;

export const lessonCommands = {
  // It asks nothing first, as the offer shows what is learnt and a lesson can be withdrawn.
  async teach({ network, alert, decline }) {
    await give(network, { kind: "teach", alert_id: alert, decline: Boolean(decline) });
    if (!decline) notify("Lesson taught. It holds from the next snapshot of the feed.");
  },

  "withdraw-lesson": ({ network, name, subject }) =>
    send(blankForm("withdraw-lesson", subject), network, "Lesson withdrawn.", () => ({ kind: "withdraw_lesson", name })),

  "load-lessons"({ network }) {
    const form = blankForm("load-lessons");
    return ask(form, async () => {
      const lessons = await lessonsIn(form.elements.file.files[0]);
      for (const part of inParts(lessons)) await give(network, { kind: "load_lessons", lessons: part });
      notify(`Lessons loaded: ${lessons.length}. The board will follow in a moment.`);
    });
  },
};

async function lessonsIn(file) {
  const saved = await file.text().then(JSON.parse).catch(() => null);
  if (!Array.isArray(saved?.lessons)) throw new Error(`${file.name} is not a file of lessons.`);
  if ((saved.version ?? 1) !== 1) throw new Error(`${file.name} was saved by a later release.`);
  return saved.lessons;
}

function* inParts(lessons) {
  let part = [];
  let bytes = 0;
  for (const lesson of lessons) {
    const size = new Blob([JSON.stringify(lesson)]).size;
    if (part.length && bytes + size > PART_BYTES) {
      yield part;
      [part, bytes] = [[], 0];
    }
    part.push(lesson);
    bytes += size;
  }
  if (part.length) yield part;
}
