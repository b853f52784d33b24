// The rule undo-whole-edits: undo and redo take back or repeat one whole edit, and touch no other cell.
// The browser's own undo knows only keystrokes, and would reach past a paste into whichever cell was typed last.
import { t } from "../dom.js";
import * as rows from "./rows.js";

const MOST_STEPS = 200;
const MOST_NAMED = 5;

const same = (one, other) => one.trim() === other.trim();

// What one action did: its changes, the rows that it added, and the cell if it is still being typed in.
const newStep = () => ({ changes: new Map(), addedRows: new Set(), typingIn: null });

export class UndoHistory {
  constructor(sheet) {
    this.sheet = sheet;
    this.done = [];
    this.undone = [];
    this.current = null;
    this.replaying = false;
    this.onChange = () => {};
  }

  // All that one event changes is one step, and so are the keystrokes in one cell until it is left.
  record(row, cell, before, after, { typing = false } = {}) {
    if (this.replaying) return;
    if (!typing && !this.current) this.endTyping();
    if (before === after) return;
    const step = this.step(typing ? document.activeElement : null);
    const key = `${row.dataset.row}:${cell}`;
    step.changes.set(key, { row, cell, before: step.changes.get(key)?.before ?? before, after });
  }

  recordAddedRow(row) {
    this.current?.addedRows.add(row);
  }

  step(typingIn) {
    if (this.current) return this.current;
    if (!typingIn || this.done.at(-1)?.typingIn !== typingIn) {
      this.endTyping();
      this.done.push({ ...newStep(), typingIn });
    }
    this.current = this.done.at(-1);
    queueMicrotask(() => this.endStep());
    return this.current;
  }

  endStep() {
    const changes = [...this.current.changes.values()];
    if (changes.every(({ before, after }) => before === after)) this.done.pop();
    this.current = null;
    this.done = this.done.slice(-MOST_STEPS);
    this.undone = [];
    this.onChange();
  }

  endTyping() {
    if (this.done.length) this.done.at(-1).typingIn = null;
  }

  // For Escape, which leaves nothing to redo.
  cancelTyping(input) {
    if (this.done.at(-1)?.typingIn !== input) return;
    this.replay(this.done.pop(), "after", "before");
    this.onChange();
  }

  undo() {
    this.move(this.done, this.undone, "after", "before");
  }

  redo() {
    this.move(this.undone, this.done, "before", "after");
  }

  move(source, destination, from, to) {
    this.endTyping();
    const step = source.pop();
    if (!step) return;
    destination.push(step);
    const leftAlone = this.replay(step, from, to);
    step.addedRows.forEach((row) => this.sheet.hideIfBlank(row));
    const input = placeOf(step);
    rows.reveal(input);
    input.select?.();
    this.onChange(leftAloneMessage(leftAlone));
  }

  // Returns the changes whose cells someone else has since changed. If this page has not heard of that yet,
  // the server finds it, as for any edit, and both values are offered.
  replay(step, from, to) {
    const leftAlone = [];
    this.replaying = true;
    for (const change of step.changes.values()) {
      const { row, cell } = change;
      this.sheet.dropConflict(row, cell);
      const now = this.sheet.textOf(row, cell);
      if (same(now, change[from])) this.sheet.restore(row, cell, change[to]);
      else if (!same(now, change[to])) leftAlone.push(change);
    }
    for (const row of new Set([...step.changes.values()].map((change) => change.row))) this.sheet.draw(row);
    document.querySelectorAll(".grid").forEach(rows.keepSpare);
    this.replaying = false;
    return leftAlone;
  }
}

// The step's first cell or, where its row is gone, the cell that took its place.
function placeOf(step) {
  const [first] = step.changes.values();
  let row = first.row;
  while (!rows.isLive(row)) row = row.nextElementSibling;
  const cell = first.cell === "deleted" ? document.activeElement.dataset.cell : first.cell;
  return (cell && rows.inputFor(row, cell)) || rows.visibleInputs(row)[0];
}

function leftAloneMessage(changes) {
  if (!changes.length) return "";
  const labels = changes.slice(0, MOST_NAMED).map(({ row, cell }) => rows.labelOf(rows.inputFor(row, cell)));
  const more = changes.length > MOST_NAMED ? " …" : "";
  return t(
    `${changes.length} 格此后已被别人改过，保持不变：${labels.join("；")}${more}`,
    `Left as it is, since someone else has changed it (${changes.length}): ${labels.join("; ")}${more}`,
  );
}

function commandOf(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || event.isComposing) return null;
  const key = event.key.toLowerCase();
  if (key === "z") return event.shiftKey ? "redo" : "undo";
  return key === "y" ? "redo" : null;
}

// A box that is no cell, such as the reason for corrections, keeps the browser's undo for its own text.
function isOurs() {
  const elsewhere = "textarea:not([data-cell]), input:not([data-cell], [type=checkbox])";
  return !document.activeElement.matches(elsewhere) && !document.querySelector("dialog[open]");
}

const BROWSERS_OWN = { historyUndo: "undo", historyRedo: "redo" };

// `moved` hears that the focus has gone elsewhere.
export function listenForUndo(history, moved) {
  const buttons = { undo: document.getElementById("undo"), redo: document.getElementById("redo") };
  const notice = document.getElementById("left-alone");
  const run = (command) => {
    history[command]();
    moved();
  };
  history.onChange = (message = "") => {
    buttons.undo.disabled = !history.done.length;
    buttons.redo.disabled = !history.undone.length;
    notice.textContent = message;
    notice.hidden = !message;
  };
  for (const [command, button] of Object.entries(buttons)) button.addEventListener("click", () => run(command));

  document.addEventListener("keydown", (event) => {
    const command = commandOf(event);
    if (!command || !isOurs()) return;
    event.preventDefault();
    run(command);
  });

  // From the browser's menu, or a gesture.
  document.addEventListener("beforeinput", (event) => {
    const command = BROWSERS_OWN[event.inputType];
    if (!command) return;
    if (isOurs() || event.target.matches("[data-cell]")) event.preventDefault();
    if (isOurs()) run(command);
  });

  // Where the browser gave no such warning, the cell gets its text back before anything saves it.
  const putBack = (event) => {
    const input = event.target;
    if (!BROWSERS_OWN[event.inputType] || !input.matches("[data-cell]")) return;
    event.stopPropagation();
    rows.write(input, history.sheet.shownIn(input));
  };
  document.addEventListener("input", putBack, { capture: true });
}
