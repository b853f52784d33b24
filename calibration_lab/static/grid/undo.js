// The rule undo-whole-edits: undo and redo take back or repeat one whole edit, and touch no other cell.
// The browser's own undo knows only keystrokes, and would reach past a paste into whichever cell was typed last.
import { t } from "../dom.js";
import * as rows from "./rows.js";

const MOST_STEPS = 200;
const MOST_CELLS_NAMED = 5;

// A change holds a cell's text `before` and `after`. A direction says which is expected, and which replaces it.
const BACKWARD = { from: "after", to: "before" };
const FORWARD = { from: "before", to: "after" };

function isSameText(one, other) {
  return one.trim() === other.trim();
}

// What one action did: its changes, the rows that it added, and the cell if it is still being typed in.
function newStep(typingIn) {
  return { changes: new Map(), addedRows: new Set(), typingIn };
}

export class UndoHistory {
  constructor(grid) {
    this.grid = grid;
    this.done = [];
    this.undone = [];
    this.openStep = null;
    this.isReplaying = false;
    this.onChange = () => {};
  }

  // All that one event changes is one step, and so are the keystrokes in one cell until it is left.
  record(row, cell, before, after, { typing = false } = {}) {
    if (this.isReplaying) return;
    if (!typing && !this.openStep) {
      this.endTyping();
    }
    if (before === after) return;
    if (!this.openStep) {
      this.beginStep(typing ? document.activeElement : null);
    }
    const key = `${rows.keyOf(row)}:${cell}`;
    const earlier = this.openStep.changes.get(key);
    this.openStep.changes.set(key, { row, cell, before: earlier ? earlier.before : before, after });
  }

  recordAddedRow(row) {
    this.openStep?.addedRows.add(row);
  }

  lastStep() {
    return this.done.at(-1);
  }

  // The step stays open until the event's handler returns. Another key in the same cell opens it again.
  beginStep(typingIn) {
    const continuesTyping = typingIn && this.lastStep()?.typingIn === typingIn;
    if (!continuesTyping) {
      this.endTyping();
      this.done.push(newStep(typingIn));
    }
    this.openStep = this.lastStep();
    queueMicrotask(() => this.endStep());
  }

  endStep() {
    const changes = [...this.openStep.changes.values()];
    const changedNothing = changes.every(({ before, after }) => before === after);
    if (changedNothing) {
      this.done.pop();
    }
    this.openStep = null;
    this.done = this.done.slice(-MOST_STEPS);
    this.undone = [];
    this.onChange();
  }

  endTyping() {
    if (this.done.length) {
      this.lastStep().typingIn = null;
    }
  }

  // For Escape, which leaves nothing to redo.
  cancelTyping(input) {
    if (this.lastStep()?.typingIn !== input) return;
    this.replay(this.done.pop(), BACKWARD);
    this.onChange();
  }

  undo() {
    this.moveStep(this.done, this.undone, BACKWARD);
  }

  redo() {
    this.moveStep(this.undone, this.done, FORWARD);
  }

  moveStep(source, destination, direction) {
    this.endTyping();
    const step = source.pop();
    if (!step) return;
    destination.push(step);
    const leftAlone = this.replay(step, direction);
    for (const row of step.addedRows) {
      this.grid.hideIfBlank(row);
    }
    const input = inputToShow(step);
    rows.reveal(input);
    input.select?.();
    this.onChange(leftAloneMessage(leftAlone));
  }

  // Returns the changes whose cells someone else has since changed. If this page has not heard of that yet,
  // the server finds it, as for any edit, and both values are offered.
  replay(step, direction) {
    const leftAlone = [];
    const changedRows = new Set();
    this.isReplaying = true;
    for (const change of step.changes.values()) {
      const { row, cell } = change;
      const expectedText = change[direction.from];
      const wantedText = change[direction.to];
      this.grid.dropConflict(row, cell);
      const text = this.grid.latestText(row, cell);
      if (isSameText(text, expectedText)) {
        this.grid.restoreCell(row, cell, wantedText);
      } else if (!isSameText(text, wantedText)) {
        leftAlone.push(change);
      }
      changedRows.add(row);
    }
    for (const row of changedRows) {
      this.grid.draw(row);
    }
    rows.keepEverySpare();
    this.isReplaying = false;
    return leftAlone;
  }
}

// The step's first cell or, where its row is gone, the cell that took its place.
function inputToShow(step) {
  const [firstChange] = step.changes.values();
  let row = firstChange.row;
  while (!rows.isLive(row)) {
    row = row.nextElementSibling;
  }
  const cell = firstChange.cell === rows.DELETED ? document.activeElement.dataset.cell : firstChange.cell;
  const input = cell ? rows.inputFor(row, cell) : undefined;
  return input ?? rows.visibleInputs(row)[0];
}

function leftAloneMessage(changes) {
  if (!changes.length) return "";
  const firstChanges = changes.slice(0, MOST_CELLS_NAMED);
  const labels = firstChanges.map(({ row, cell }) => rows.labelOf(rows.inputFor(row, cell)));
  const more = changes.length > MOST_CELLS_NAMED ? " …" : "";
  return t(
    `${changes.length} 格此后已被别人改过，保持不变：${labels.join("；")}${more}`,
    `Left as it is, since someone else has changed it (${changes.length}): ${labels.join("; ")}${more}`,
  );
}
