// Puts the entry page together. The server does all the arithmetic; this only moves text.
import { csrfToken, t } from "../dom.js";
import { fillBlanks, forgetPlace, onKey, onPaste } from "./keys.js";
import { Outbox } from "./outbox.js";
import * as rows from "./rows.js";
import { Sheet } from "./sheet.js";
import { Sync } from "./sync.js";
import { listenForUndo } from "./undo.js";

const page = document.querySelector("[data-record]");
const outbox = new Outbox(page.dataset.record);
const sync = page.dataset.cells ? new Sync(page, outbox) : null; // A procedure's preview has no server side.
const sheet = new Sheet(outbox, { changed: () => sync?.soon(), openBudget: sync && openBudget });
const OFFLINE = t("连不上服务器，请稍后再试。", "No connection; try again shortly.");
let lastInput = null;

async function openBudget(row, result) {
  const dialog = document.getElementById("budget");
  const body = dialog.querySelector("[data-body]");
  try {
    await sync.flushed();
    const response = await fetch(`../rows/${row.dataset.row}/budget/?result=${result}&brief`, { headers: { Accept: "application/json" } });
    if (response.ok) body.innerHTML = await response.text();
    else body.textContent = (await response.json()).detail;
  } catch {
    body.textContent = OFFLINE;
  }
  dialog.showModal();
}

async function refresh() {
  const [status, answer] = await sync.request();
  if (status === 200) sheet.accept(answer);
}

async function addRows(event) {
  event.preventDefault();
  const form = event.target;
  const say = (words) => form.querySelector("[role=alert]").replaceChildren(words);
  try {
    await sync.flushed();
    await refresh(); // So that a colleague's new rows are not taken for these.
    const table = form.closest(".item").querySelector(`.grid[data-kind="${form.dataset.adds}"]`);
    const before = new Set(table.tBodies);
    const headers = { Accept: "application/json", "X-CSRFToken": csrfToken() };
    const response = await fetch(form.action, { method: "POST", body: new FormData(form), headers });
    const { detail = "", place = [] } = await response.json();
    say(detail);
    if (!response.ok) return form.elements[place[0]]?.focus();
    await refresh();
    const added = rows.liveRows(table).filter((row) => !before.has(row) && sheet.states.has(row.dataset.row));
    sheet.adopt(added);
    form.closest("details").open = false;
    added.flatMap(rows.visibleInputs).find((input) => !input.value)?.focus();
  } catch {
    say(OFFLINE);
  }
}

// Leaving by a link waits for the outbox, so that the next page sees every cell.
async function leave(event, link) {
  if (!outbox.edits.size) return;
  event.preventDefault();
  if (await sync.flushed()) location.href = link.href;
  else document.querySelector(".unsent")?.scrollIntoView({ block: "center" });
}

function showPlace() {
  const [key, cell] = decodeURIComponent(location.hash.slice(1)).split(":");
  const row = cell !== undefined && rows.rowByKey(key);
  if (!row) return;
  const input = rows.inputFor(row, cell) ?? rows.visibleInputs(row).findLast((one) => one.value) ?? rows.visibleInputs(row)[0];
  rows.reveal(input, "center");
}

function listen() {
  const onCell = (type, act) => page.addEventListener(type, (event) => event.target.matches("[data-cell]") && act(event.target, event));
  const isTyping = (input) => outbox.get(rows.rowOf(input).dataset.row, input.dataset.cell)?.typing;
  onCell("input", (input) => sheet.set(input, input.value, { typing: !input.options }));
  onCell("focusin", (input) => (lastInput = input));
  onCell("focusout", (input) => (isTyping(input) ? sheet.set(input, input.value) : sheet.draw(rows.rowOf(input))));
  onCell("pointerdown", forgetPlace);
  onCell("keydown", (input, event) => {
    onKey(sheet, event);
    if (event.key === "Enter" && !event.isComposing && input.tagName === "INPUT" && isTyping(input)) sheet.set(input, input.value);
  });
  document.addEventListener("paste", (event) => {
    const input = document.activeElement; // A select is never the target of a paste.
    const left = input.matches("[data-cell]") ? onPaste(sheet, event, input) : "";
    input.closest(".item")?.querySelector(".paste-note").replaceChildren(left);
  });
  page.addEventListener("click", (event) => {
    const { target } = event;
    if (target.matches("[data-delete]")) sheet.setDeleted(rows.rowOf(target), true);
    if (target.matches("[data-fill]") && lastInput?.closest("table") && target.closest(".item").contains(lastInput)) fillBlanks(sheet, lastInput);
    if (target.matches("a[data-after-save]")) leave(event, target);
  });
  page.querySelectorAll("form[data-adds]").forEach((form) => form.addEventListener("submit", addRows));
  addEventListener("beforeunload", (event) => outbox.edits.size && !outbox.durable && event.preventDefault());
  addEventListener("hashchange", showPlace);
  listenForUndo(sheet.history, forgetPlace);
}

page.addEventListener("change", ({ target }) => target.matches("[data-show-rare]") && rows.showRare(target.closest(".item"), target.checked));
sheet.accept(JSON.parse(document.getElementById("state").textContent));
if (sync) {
  sync.sheet = sheet;
  for (const edit of outbox.all()) outbox.put({ ...edit, typing: false, refusal: undefined });
  for (const [key, edit] of new Map(outbox.all().map((edit) => [edit.row, edit]))) sheet.draw(sheet.rowFor(key, edit));
  listen();
  showPlace();
  sync.soon(outbox.edits.size ? 0 : 15_000);
} else {
  page.querySelectorAll("[data-cell], [data-delete]").forEach((input) => (input.disabled = true));
}
