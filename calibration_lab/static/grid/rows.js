// The tables' rows in the page: making them, finding their cells, and writing the server's answers into them.
import { button, element, t } from "../dom.js";

const FIRST_RUNS = 10;
const byKey = new Map([["heading", document.querySelector("[data-row=heading]")]]);

export const rowByKey = (key) => byKey.get(key);
export const rowOf = (input) => input.closest("tbody[data-row]") ?? byKey.get("heading");
export const tableFor = (kind, item) => document.querySelector(`.grid[data-kind="${kind}"][data-item="${item}"]`);
export const isLive = (row) => !row.matches(".deleted, .vacant");
export const liveRows = (table) => [...table.tBodies].filter(isLive);

export function inputsOf(row) {
  return [...(row.dataset.row === "heading" ? document.querySelectorAll(".field [data-cell]") : row.querySelectorAll("[data-cell]"))];
}

export function visibleInputs(row) {
  const all = row.closest(".showing-rare");
  return inputsOf(row).filter((input) => all || !input.closest(".rare"));
}

function growRuns(runs, length) {
  while (runs.children.length < Math.min(length, 1000)) {
    const input = element("input", { autocomplete: "off" });
    input.dataset.cell = `${runs.dataset.stem}.${runs.children.length}`;
    input.setAttribute("aria-label", `${runs.dataset.title} ${runs.children.length + 1}`);
    runs.append(input);
  }
}

export function inputFor(row, cell) {
  const [, stem, index] = cell.match(/^(\w+)\.(\d+)$/) ?? [];
  const runs = stem && row.querySelector(`[data-stem="${stem}"]`);
  if (runs) growRuns(runs, Number(index) + 1);
  return inputsOf(row).find((input) => input.dataset.cell === cell);
}

export function nextRun(input) {
  const runs = input.closest(".runs");
  if (runs && !input.nextElementSibling) growRuns(runs, runs.children.length + 1);
  return input.nextElementSibling;
}

export function write(input, text) {
  // A choice that is not on offer, such as a pasted one, still shows as it is stored.
  if (input.options && ![...input.options].some((option) => option.value === text)) input.append(new Option(text, text));
  if (input.value !== text) input.value = text;
  if (text && input.closest(".rare")) showRare(input.closest(".item"), true);
}

export function showRare(item, shown) {
  item.classList.toggle("showing-rare", shown);
  item.querySelector("[data-show-rare]").checked = shown;
}

export function reveal(input, block = "nearest") {
  if (input.closest(".rare")) showRare(input.closest(".item"), true);
  input.closest("details")?.setAttribute("open", "");
  input.scrollIntoView({ block });
  input.focus();
}

export function addRow(table, key) {
  const row = table.querySelector("template").content.firstElementChild.cloneNode(true);
  row.dataset.row = key ?? [...crypto.getRandomValues(new Uint8Array(8))].map((n) => n.toString(16).padStart(2, "0")).join("");
  row.querySelectorAll(".runs").forEach((runs) => growRuns(runs, FIRST_RUNS));
  row.classList.toggle("spare", !key);
  table.insertBefore(row, key ? table.querySelector(".spare") : null);
  byKey.set(row.dataset.row, row);
  return row;
}

// As in a spreadsheet there is always an empty row at the foot. Its faint text is what it will inherit.
export function keepSpare(table) {
  const spare = table.querySelector(".spare") ?? addRow(table);
  for (const [input, text] of inherited(spare)) input.placeholder = text;
}

export function inherited(row) {
  const table = row.closest("table");
  let above = row.previousElementSibling;
  while (above && !isLive(above)) above = above.previousElementSibling;
  const carries = table.dataset.kind === "point" && above?.dataset.row;
  return [...row.querySelectorAll("[data-setting]")].map((input) => [
    input,
    carries ? inputFor(above, input.dataset.cell).value : input.dataset.setting,
  ]);
}

export function labelOf(input) {
  const row = rowOf(input);
  const title = input.getAttribute("aria-label") ?? input.labels[0].textContent;
  return [row.closest(".item")?.dataset.title, row.querySelector(".index")?.textContent, title].filter(Boolean).join(" · ");
}

export function showFigures(row, figures, openBudget) {
  for (const cell of row.querySelectorAll("[data-figure]")) {
    const text = figures[cell.dataset.figure] ?? "";
    const result = cell.dataset.figure.match(/^U\((\w+)\)$/)?.[1];
    if (cell.textContent === text) continue;
    if (!result || !/\d/.test(text) || !openBudget) cell.textContent = text;
    else {
      const open = button(text, () => openBudget(row, result));
      cell.replaceChildren(Object.assign(open, { className: "link", tabIndex: -1, title: t("查看不确定度分量", "See the budget") }));
    }
  }
}

export const note = (kind, ...content) => element("p", { className: `note ${kind}` }, ...content);

// Notes sit under their field in the heading, and under their row in a table.
export function showNotes(row, notes) {
  const inputs = inputsOf(row);
  const places = row.dataset.row === "heading" ? inputs.map((input) => input.parentElement.querySelector(".notes")) : [row.querySelector(".notes td")];
  for (const [index, place] of places.entries()) {
    const own = notes.filter(({ input }) => places.length === 1 || input === inputs[index]).map(({ shown }) => shown);
    // Left alone while it says the same, so that a button in it keeps its focus.
    if (own.map((one) => one.textContent).join("") !== place.textContent) place.replaceChildren(...own);
    place.closest(".notes").hidden = !own.length;
  }
  for (const input of inputs) {
    const kinds = notes.filter((one) => one.input === input).map(({ shown }) => shown.classList[1]);
    const wrong = kinds.includes("error") || kinds.includes("conflict");
    if (wrong) input.setAttribute("aria-invalid", "true");
    else input.removeAttribute("aria-invalid");
    input.classList.toggle("doubtful", !wrong && (kinds.includes("notice-slip") || kinds.includes("deviation")));
  }
}
