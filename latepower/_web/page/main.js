// Sends the design to the library whenever it changes, and shows the reply.

import { ask } from "./engine.js";
import {
  adjustFieldsAfter,
  annotateForm,
  chosenQuestion,
  fillForm,
  form,
  readForm,
  showFieldsThatApply,
} from "./form.js";
import { markAsBusy, showReply } from "./results.js";
import { offer } from "./sharing.js";

let wanted = "";
let isAsking = false;

/** One query is in flight at a time, and only the reply to the latest one is shown.
 * @param {string} query */
async function update(query) {
  wanted = query;
  markAsBusy();
  offer(null);
  if (isAsking) return;
  isAsking = true;
  let asked;
  let reply;
  do {
    asked = wanted;
    reply = await replyTo(asked);
  } while (asked !== wanted);
  isAsking = false;

  annotateForm(reply);
  showReply(reply, chosenQuestion().labels?.[0]?.textContent ?? "");
  offer(reply.kind === "answer" ? reply : null, asked);
}

/** @type {(query: string) => Promise<import("./reply.js").Reply>} */
async function replyTo(query) {
  try {
    return JSON.parse(await ask(query));
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    return { kind: "refusal", message, field: null };
  }
}

/** @param {Event} event */
function followTheForm(event) {
  adjustFieldsAfter(event.target);
  showFieldsThatApply();
  const query = readForm();
  update(query);
  history.replaceState(null, "", `#${query}`);
}

function followTheLink() {
  const query = location.hash.slice(1);
  if (query) {
    fillForm(query);
    // The link itself is sent, so that what the form cannot hold is refused and not dropped.
    update(query);
  } else {
    form.reset();
    showFieldsThatApply();
    update(readForm());
  }
}

form.addEventListener("input", followTheForm);
form.addEventListener("submit", (event) => event.preventDefault());
window.addEventListener("hashchange", followTheLink);
followTheLink();
