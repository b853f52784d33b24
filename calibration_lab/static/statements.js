// Says back how an accuracy statement is understood as it is typed, and rewrites it when a reading is chosen.
import { csrfToken } from "./dom.js";

const PAUSE_MS = 250;
const waiting = new WeakMap();

// Fills `box` with the server's answer once typing pauses. A later question cancels an earlier one.
function askSoon(box, address, options = {}) {
  waiting.get(box)?.abort();
  const asking = new AbortController();
  waiting.set(box, asking);
  setTimeout(async () => {
    try {
      const response = await fetch(address, { ...options, signal: asking.signal, redirect: "error" });
      box.innerHTML = response.ok ? await response.text() : "";
    } catch {
      if (!asking.signal.aborted) box.replaceChildren(); // An old answer would be of another statement.
    }
  }, PAUSE_MS);
}

function sayBack(input) {
  const names = [input.name, ...input.dataset.needs.split(" ")];
  const query = new URLSearchParams(names.map((name) => [name, input.form.elements.namedItem(name).value]));
  input.removeAttribute("aria-invalid");
  input.parentElement.querySelector(".errorlist")?.remove();
  askSoon(input.parentElement.querySelector(".said-back"), `${input.dataset.saidBack}?${query}`);
}

function sayBackDraft(box, source) {
  const body = new URLSearchParams({ source: source.value });
  askSoon(box, box.dataset.draftStatements, { method: "POST", body, headers: { "X-CSRFToken": csrfToken() } });
}

function rewriteInDraft(source, row, choice) {
  const typed = row.dataset.typed.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const found = [...source.value.matchAll(new RegExp(`(["'])${typed}\\1`, "g"))][row.dataset.occurrence];
  if (found) source.setRangeText(JSON.stringify(choice), found.index, found.index + found[0].length);
  row.closest("table").querySelectorAll("button").forEach((button) => (button.disabled = true));
}

document.addEventListener("input", ({ target }) => {
  const statement = target.form?.querySelector("[data-said-back]");
  if (statement && (target === statement || statement.dataset.needs.split(" ").includes(target.name))) sayBack(statement);
  const draft = document.querySelector("[data-draft-statements]");
  if (draft && target.name === "source") sayBackDraft(draft, target);
});

document.addEventListener("click", ({ target }) => {
  const choice = target.dataset?.choice;
  if (!choice) return;
  const row = target.closest("[data-occurrence]");
  const field = row ? document.querySelector("[name=source]") : target.closest(".field").querySelector("[data-said-back]");
  if (row) rewriteInDraft(field, row, choice);
  else {
    field.value = choice;
    field.focus();
  }
  field.dispatchEvent(new Event("input", { bubbles: true }));
});
