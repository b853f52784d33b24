// Moving, filling and pasting as in a spreadsheet.
import { t } from "../dom.js";
import * as rows from "./rows.js";

let tabbedFrom = null; // Enter after a run of Tabs returns to the column where the run began.
let selection = [];

function go(input) {
  input?.focus();
  input?.select?.();
}

function vertical(input, step, cell = input.dataset.cell) {
  const all = rows.liveRows(input.closest("table"));
  const row = all[all.indexOf(rows.rowOf(input)) + step];
  return row && rows.inputFor(row, cell);
}

function beside(input, step) {
  const inputs = rows.visibleInputs(rows.rowOf(input));
  return inputs[inputs.indexOf(input) + step];
}

function select(inputs) {
  selection.forEach((input) => input.classList.remove("selected"));
  selection = inputs;
  selection.forEach((input) => input.classList.add("selected"));
}

function extend(input, step) {
  const next = vertical(selection.at(-1) ?? input, step);
  if (!next || rows.rowOf(next).classList.contains("spare")) return;
  select(next === selection.at(-2) ? selection.slice(0, -1) : [...(selection.length ? selection : [input]), next]);
}

// Over a selection, from its top. Otherwise, as in Excel, from the cell above.
function fillDown(sheet, input) {
  const inputs = selection.length > 1 ? [...selection] : [vertical(input, -1), input].filter(Boolean);
  inputs.sort((a, b) => (a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_FOLLOWING ? -1 : 1));
  for (const below of inputs.slice(1)) sheet.set(below, inputs[0].value);
}

// For a tablet, which has no Shift: into the blank cells under this one.
export function fillBlanks(sheet, input) {
  for (let below = vertical(input, 1); below && !below.value && !rows.rowOf(below).matches(".spare"); below = vertical(below, 1)) {
    sheet.set(below, input.value);
  }
}

function atEdge(input, step) {
  if (input.options) return true;
  const { selectionStart: start, selectionEnd: end, value } = input;
  return end - start === value.length || (start === end && start === (step < 0 ? 0 : value.length));
}

function enter(input, step) {
  if (input.closest(".runs") && step > 0 && input.value) return rows.nextRun(input);
  return vertical(input, step, tabbedFrom ?? input.dataset.cell);
}

function inTable(sheet, event, input) {
  const { key, shiftKey, altKey } = event;
  const control = event.ctrlKey || event.metaKey;
  const row = rows.rowOf(input);
  const step = key === "ArrowUp" || key === "ArrowLeft" ? -1 : 1;
  if (key === "Enter" && altKey) row.querySelector("[data-figure] button")?.click();
  else if (key === "Enter") go(enter(input, shiftKey ? -1 : 1));
  else if ((key === "ArrowUp" || key === "ArrowDown") && !altKey) shiftKey ? extend(input, step) : go(vertical(input, step));
  else if ((key === "ArrowLeft" || key === "ArrowRight") && !shiftKey && !altKey && atEdge(input, step)) go(beside(input, step));
  else if (key === "F2") input.setSelectionRange?.(input.value.length, input.value.length);
  else if (control && key.toLowerCase() === "d") fillDown(sheet, input);
  else if (altKey && key === "Delete") {
    go(vertical(input, 1));
    sheet.setDeleted(row, true);
  } else if ((key === "Delete" || key === "Backspace") && selection.length > 1) {
    for (const selected of selection) sheet.set(selected, "");
  } else return false;
  return true;
}

export function onKey(sheet, event) {
  const input = event.target;
  if (event.isComposing || ["Shift", "Control", "Meta", "Alt"].includes(event.key)) return;
  if (event.key === "Escape") sheet.revert(input);
  if (!input.closest("table")) {
    if (event.key === "Enter" && input.tagName !== "TEXTAREA") {
      event.preventDefault();
      go(beside(input, event.shiftKey ? -1 : 1));
    }
    return;
  }
  if (event.key === "Tab" && !event.shiftKey) tabbedFrom ??= input.dataset.cell;
  if (inTable(sheet, event, input)) event.preventDefault();
  if (/^(Enter|Arrow)/.test(event.key) || (event.key === "Tab" && !beside(input, 1))) tabbedFrom = null;
  if (!event.shiftKey) select([]);
}

export function forgetPlace() {
  tabbedFrom = null;
  select([]);
}

// Excel and WPS quote a cell only if it holds a tab, a line break or a quotation mark.
function parseBlock(text) {
  const block = [[]];
  const cells = /(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))(\t|\n|$)/g;
  for (const [, quoted, bare, end] of text.replace(/\r\n?/g, "\n").replace(/\n+$/, "").matchAll(cells)) {
    block.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).trim());
    if (end === "\n") block.push([]);
    if (!end) break;
  }
  return block;
}

const chosen = (input, text) => [...(input.options ?? [])].find((option) => option.text.toLowerCase() === text.toLowerCase())?.value ?? text;

// Returns what to tell the user, if any cell had nowhere to go.
export function onPaste(sheet, event, input) {
  const text = event.clipboardData.getData("text/plain");
  if (!input.closest("table") || (!/[\t\n\r]/.test(text) && !input.options)) return "";
  event.preventDefault();
  let block = parseBlock(text);
  if (input.closest(".runs") && block.every((line) => line.length === 1)) block = [block.flat()]; // a column of repeats
  const left = [];
  for (const line of block) {
    let target = input;
    for (const [index, cell] of line.entries()) {
      if (index && target) target = target.closest(".runs") ? rows.nextRun(target) : beside(target, 1);
      if (target) sheet.set(target, chosen(target, cell));
      else if (cell) left.push(cell);
    }
    input = vertical(input, 1) ?? input; // A blank line adds no row.
  }
  const some = left.slice(0, 5).join(", ");
  return left.length ? t(`${left.length} 个单元格超出表格右侧，未粘贴：${some}`, `${left.length} cells fell past the last column and were not pasted: ${some}`) : "";
}
