// Says back how an accuracy statement is understood as it is typed, and rewrites it when a reading is chosen.
import { csrfToken } from "./dom.js";

const PAUSE_MS = 250;
const REGEXP_SIGNS = /[\\^$.*+?()[\]{}|]/g;

// For each box, the means to cancel its last question.
const lastQuestions = new WeakMap();

// Fills `box` with the server's answer once typing pauses. A later question cancels an earlier one.
function askSoon(box, address, options = {}) {
  lastQuestions.get(box)?.abort();
  const question = new AbortController();
  lastQuestions.set(box, question);

  async function ask() {
    try {
      const response = await fetch(address, { ...options, signal: question.signal, redirect: "error" });
      box.innerHTML = response.ok ? await response.text() : "";
    } catch {
      if (!question.signal.aborted) {
        box.replaceChildren(); // An old answer would be of another statement.
      }
    }
  }

  setTimeout(ask, PAUSE_MS);
}

// The other fields of its form that a statement is read with.
function fieldsNeededBy(statement) {
  return statement.dataset.needs.split(" ");
}

function sayBack(statement) {
  const query = new URLSearchParams();
  for (const name of [statement.name, ...fieldsNeededBy(statement)]) {
    query.append(name, statement.form.elements.namedItem(name).value);
  }
  const field = statement.parentElement;
  statement.removeAttribute("aria-invalid");
  field.querySelector(".errorlist")?.remove();
  askSoon(field.querySelector(".said-back"), `${statement.dataset.saidBack}?${query}`);
}

// For every statement in the source of a draft procedure.
function sayBackDraft(box, source) {
  askSoon(box, box.dataset.draftStatements, {
    method: "POST",
    body: new URLSearchParams({ source: source.value }),
    headers: { "X-CSRFToken": csrfToken() },
  });
}

// `row` says which statement it is: its text, and which occurrence of that text between quotation marks.
function rewriteInDraft(source, row, choice) {
  const escapedText = row.dataset.typed.replace(REGEXP_SIGNS, "\\$&");
  const quotedText = new RegExp(`(?<quote>["'])${escapedText}\\k<quote>`, "g");
  const occurrences = [...source.value.matchAll(quotedText)];
  const occurrence = occurrences[row.dataset.occurrence];
  if (occurrence) {
    const start = occurrence.index;
    const end = start + occurrence[0].length;
    source.setRangeText(JSON.stringify(choice), start, end);
  }
  // The other rows may no longer match the source, until the next answer replaces them.
  for (const button of row.closest("table").querySelectorAll("button")) {
    button.disabled = true;
  }
}

function onInput({ target }) {
  const statement = target.form?.querySelector("[data-said-back]");
  if (statement && (target === statement || fieldsNeededBy(statement).includes(target.name))) {
    sayBack(statement);
  }
  const draftBox = document.querySelector("[data-draft-statements]");
  if (draftBox && target.name === "source") {
    sayBackDraft(draftBox, target);
  }
}

function onChoice({ target }) {
  const choice = target.dataset?.choice;
  if (!choice) return;
  const draftRow = target.closest("[data-occurrence]");
  let input;
  if (draftRow) {
    input = document.querySelector("[name=source]");
    rewriteInDraft(input, draftRow, choice);
  } else {
    input = target.closest(".field").querySelector("[data-said-back]");
    input.value = choice;
    input.focus();
  }
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

document.addEventListener("input", onInput);
document.addEventListener("click", onChoice);
