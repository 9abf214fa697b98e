// Shows the fields that apply, and converts between the form and a query string.

import { all, html, one } from "./dom.js";

/** @typedef {HTMLInputElement | HTMLSelectElement} Control */

/** @type {HTMLFormElement} */
export const form = one("#design");
const sections = all(".section", form);
const fields = all(".field", form);
const effectUnits = html("span", { class: "units" });
one('label[for="effect-input"]').append(effectUnits);

/** @type {(section: HTMLElement) => HTMLInputElement} */
const switchOf = (section) => one('[role="switch"]', section);
/** @type {(field: HTMLElement) => Control[]} */
const controlsOf = (field) => all("[name]", field);
/** @type {(element: HTMLElement) => boolean} */
const isShown = (element) => !element.closest("[hidden]");

/** @type {(name: string) => HTMLInputElement} */
const textBox = (name) => one(`#${name}-input`, form);

/** @type {Record<string, string>} */
let answerAsInput = {};

/** @returns {HTMLInputElement} */
export function chosenQuestion() {
  return one('[name="solve_for"]:checked', form);
}

export function showFieldsThatApply() {
  const question = chosenQuestion().value;
  const solvedFor = one(`[data-solved-by="${question}"]`, form).dataset.field;
  const replaced = new Set([solvedFor]);
  for (const section of sections) {
    const standsInFor = JSON.parse(section.dataset.replaces ?? "{}")[question];
    section.hidden = standsInFor === solvedFor;
    const body = one(".section-fields", section);
    body.hidden = !switchOf(section).checked;
    if (isShown(body)) replaced.add(standsInFor);
  }
  for (const field of fields) field.hidden = replaced.has(field.dataset.field);
}

/** Keep the other fields meaningful after this control has changed.
 * @param {EventTarget | null} control */
export function adjustFieldsAfter(control) {
  if (!(control instanceof HTMLInputElement)) return;
  if (control.dataset.clears) textBox(control.dataset.clears).value = "";
  if (control.name !== "solve_for") return;
  for (const [name, text] of Object.entries(answerAsInput)) textBox(name).value = text;
}

/** Return the fields on show as a query string, without those that were left at their default. */
export function readForm() {
  const query = new URLSearchParams();
  for (const field of fields.filter(isShown)) {
    const texts = controlsOf(field).flatMap(textOf);
    if (texts.length) query.set(field.dataset.field ?? "", texts.join(","));
  }
  return query.toString().replaceAll("%2C", ",");
}

/** @param {Control} control */
function textOf(control) {
  if (control instanceof HTMLSelectElement) {
    return control.selectedOptions[0]?.defaultSelected ? [] : [control.value];
  }
  if (control.type === "radio") {
    const isImplied = control.defaultChecked && control.name !== "solve_for";
    return control.checked && !isImplied ? [control.value] : [];
  }
  const text = control.value.trim();
  return text || control.required ? [text] : [];
}

/** Make the form show this query string. What the query leaves out takes its default.
 * @param {string} text */
export function fillForm(text) {
  const query = new URLSearchParams(text);
  form.reset();
  for (const control of controlsOf(one('[data-field="solve_for"]'))) {
    fillControl(control, query.get("solve_for"));
  }
  for (const section of sections) {
    switchOf(section).checked = controlsOf(section).some((control) => query.has(control.name));
  }
  showFieldsThatApply();
  // A hidden field keeps its example, for when it is switched on.
  for (const field of fields.filter(isShown)) {
    const controls = controlsOf(field);
    const value = query.get(field.dataset.field ?? "");
    const isPair = controls.length > 1 && controls[0]?.type === "text";
    for (const [place, control] of controls.entries()) {
      fillControl(control, isPair ? (value?.split(",")[place] ?? null) : value);
    }
  }
}

/** @type {(control: Control, value: string | null) => void} */
function fillControl(control, value) {
  if (control instanceof HTMLSelectElement) {
    if ([...control.options].some((option) => option.value === value)) control.value = value ?? "";
  } else if (control.type === "radio") {
    if (control.value === value) control.checked = true;
  } else {
    control.value = value ?? (control.required ? control.placeholder : "");
  }
}

/** Put the library's message beside the field that it names, and clear any earlier message.
 * @param {import("./reply.js").Reply} reply */
export function annotateForm(reply) {
  answerAsInput = reply.kind === "answer" ? reply.as_input : {};
  effectUnits.textContent = reply.kind === "answer" ? reply.effect_units : "";
  for (const message of all(".error", form)) {
    const field = /** @type {HTMLElement} */ (message.parentElement);
    const isAtFault = reply.kind === "refusal" && reply.field === field.dataset.field;
    message.hidden = !isAtFault;
    message.textContent = isAtFault ? reply.message : "";
    for (const control of controlsOf(field)) control.ariaInvalid = isAtFault ? "true" : null;
  }
}
