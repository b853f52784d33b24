// The record as this page knows it: the server's last word on each row, with the unsent cells laid over it.
import { button, element, t } from "../dom.js";
import * as rows from "./rows.js";
import { UndoHistory } from "./undo.js";

const kindOf = ({ severity, unfilled }) => (unfilled ? "unfilled" : { notice: "notice-slip", blank: "error" }[severity] ?? severity);

export class Sheet {
  constructor(outbox, { changed, openBudget }) {
    Object.assign(this, { outbox, changed, openBudget, states: new Map(), version: 0, deletions: [] });
    // What the server held when each input last showed it. An edit is made against this, so a conflict shows.
    this.seen = new WeakMap();
    this.history = new UndoHistory(this);
  }

  stored(row, cell) {
    return this.states.get(row.dataset.row)?.cells[cell] ?? "";
  }

  textOf(row, cell) {
    return this.outbox.get(row.dataset.row, cell)?.text ?? this.stored(row, cell);
  }

  // It lags behind `textOf` while the cell has the focus and someone else changes it.
  shownIn(input) {
    return this.outbox.get(rows.rowOf(input).dataset.row, input.dataset.cell)?.text ?? this.seen.get(input) ?? "";
  }

  // `typing` keeps a half-typed cell safe in the browser without sending it yet.
  set(input, text, { typing = false } = {}) {
    const row = rows.rowOf(input);
    if (!typing) rows.write(input, text);
    const wasSpare = text && row.classList.contains("spare");
    this.stage(row, input.dataset.cell, text, this.seen.get(input) ?? "", { typing, label: rows.labelOf(input) });
    if (wasSpare) {
      row.classList.remove("spare");
      this.history.recordAddedRow(row);
      for (const [other, given] of rows.inherited(row)) {
        other.placeholder = "";
        if (other === input || !given || other.value) continue;
        rows.write(other, given);
        this.set(other, given, { typing });
      }
    }
    if (!typing) for (const edit of this.typingIn(row)) this.outbox.put({ ...edit, typing: false });
    if (row.closest("table") && (wasSpare || "setting" in input.dataset)) rows.keepSpare(row.closest("table"));
    if (!typing) this.draw(row);
  }

  stage(row, cell, text, seen, more) {
    const key = row.dataset.row;
    const waiting = this.outbox.get(key, cell);
    const was = waiting?.was ?? [seen];
    this.history.record(row, cell, waiting?.text ?? seen, text, more);
    const { kind = "heading", item = "" } = row.closest("table")?.dataset ?? {};
    if (was.length === 1 && was[0] === text.trim()) this.outbox.remove({ row: key, cell });
    else this.outbox.put({ row: key, cell, text, kind, item, was, order: waiting?.order, theirs: waiting?.theirs, ...more });
    this.changed();
  }

  // Unlike `set`, it changes this cell alone, and leaves drawing to the caller.
  restore(row, cell, text) {
    if (cell === "deleted") return this.setDeleted(row, Boolean(text));
    const input = rows.inputFor(row, cell);
    rows.write(input, text);
    this.stage(row, cell, text, this.stored(row, cell), { label: rows.labelOf(input), restored: true });
  }

  // The cell being typed, and in a new row the settings that came with its first key.
  typingIn(row) {
    return this.outbox.all().filter((edit) => edit.typing && edit.row === row.dataset.row);
  }

  revert(input) {
    const row = rows.rowOf(input);
    this.history.cancelTyping(input);
    const untouched = !this.states.has(row.dataset.row) && rows.inputsOf(row).every((input) => !input.value);
    if (untouched && row.nextElementSibling?.classList.contains("spare")) {
      row.nextElementSibling.remove();
      row.classList.add("spare");
      rows.keepSpare(row.closest("table"));
    }
  }

  setDeleted(row, deleted) {
    if (row.classList.contains("spare")) return;
    this.stage(row, "deleted", deleted ? "1" : "", this.stored(row, "deleted"), { label: t("删除行", "Delete a row") });
    this.deletions = [...this.deletions.filter((other) => other !== row), ...(deleted ? [row] : [])];
    this.draw(row);
    rows.keepSpare(row.closest("table"));
  }

  // The server keeps a row's number after its cells are gone, so the row stays here too, out of sight.
  hideIfBlank(row) {
    row.classList.add("vacant");
    this.draw(row);
    rows.keepSpare(row.closest("table"));
  }

  resolve(edit, keepMine) {
    const row = rows.rowByKey(edit.row);
    if (keepMine) {
      this.history.record(row, edit.cell, edit.theirs, edit.text);
      this.outbox.put({ ...edit, was: [edit.theirs], theirs: undefined });
    } else this.outbox.remove(edit);
    this.draw(row);
    this.changed();
  }

  // An edit that met a conflict was never stored, so taking it back leaves the other person's value.
  dropConflict(row, cell) {
    const edit = this.outbox.get(row.dataset.row, cell);
    if (edit?.theirs === undefined) return;
    const input = rows.inputFor(row, cell);
    if (input) rows.write(input, this.stored(row, cell));
    this.resolve(edit, false);
  }

  // Rows that the server has just added for this person, as one edit.
  adopt(added) {
    for (const row of added) {
      for (const [cell, text] of Object.entries(this.states.get(row.dataset.row).cells)) this.history.record(row, cell, "", text);
      this.history.recordAddedRow(row);
    }
  }

  accept(answer) {
    if (answer.version < this.version) return;
    this.version = answer.version;
    for (const [key, state] of Object.entries(answer.rows)) {
      const same = JSON.stringify(this.states.get(key)) === JSON.stringify(state);
      this.states.set(key, state);
      if (!same || !answer.items) this.draw(this.rowFor(key, state));
    }
    for (const [key, { worst, problems }] of Object.entries(answer.items ?? {})) {
      const item = document.getElementById(`item-${key}`);
      item.querySelector(".worst").replaceChildren(...worst.map((line) => element("li", {}, line)));
      item.querySelector(".item-notes").replaceChildren(...problems.map((one) => rows.note(kindOf(one), one.message)));
    }
    document.querySelectorAll(".grid").forEach(rows.keepSpare);
  }

  rowFor(key, { kind, item }) {
    let row = rows.rowByKey(key);
    if (!row) {
      row = rows.addRow(rows.tableFor(kind, item), key);
      row.classList.add("vacant"); // until it is drawn with something in it
    }
    if (kind === "component") row.closest("details").open = true;
    return row;
  }

  draw(row) {
    const key = row.dataset.row;
    const state = this.states.get(key) ?? { cells: {}, figures: {}, problems: [] };
    const edits = this.outbox.all().filter((edit) => edit.row === key);
    for (const cell of [...Object.keys(state.cells), ...edits.map((edit) => edit.cell)]) rows.inputFor(row, cell);
    for (const input of rows.inputsOf(row)) {
      const edit = edits.find(({ cell }) => cell === input.dataset.cell);
      const stored = state.cells[input.dataset.cell] ?? "";
      input.classList.toggle("unsent", Boolean(edit));
      if (input === document.activeElement && input.value.trim() !== stored) continue; // never under someone's fingers
      if (input !== document.activeElement) rows.write(input, edit?.text ?? stored);
      if (!edit) this.seen.set(input, stored);
    }
    const deleted = Boolean(edits.find(({ cell }) => cell === "deleted")?.text ?? state.cells.deleted);
    const inUse = rows.inputsOf(row).some((input) => input.value) || edits.some((edit) => edit.theirs !== undefined);
    if (inUse) row.classList.remove("vacant");
    row.classList.toggle("deleted", deleted);
    row.classList.toggle("rare", deleted && !this.deletions.includes(row));
    row.classList.toggle("stale", edits.length > 0);
    if (state.number && key !== "heading") row.querySelector(".index").textContent = state.number;
    rows.showFigures(row, state.figures, this.openBudget);
    rows.showNotes(row, deleted ? [this.deletionNote(row, state)] : this.notes(row, state, edits));
  }

  deletionNote(row, { number = "" }) {
    const undo = button(t("撤销删除", "Undo"), () => this.setDeleted(row, false));
    return { shown: rows.note("gone", t(`已删除第 ${number} 行。`, `Row ${number} is deleted.`), undo) };
  }

  notes(row, state, edits) {
    const notes = [];
    for (const edit of edits.filter((one) => one.theirs !== undefined || one.refusal)) {
      const input = rows.inputFor(row, edit.cell);
      notes.push({ input, shown: edit.refusal ? rows.note("error", edit.refusal) : this.conflictNote(edit, input) });
    }
    for (const problem of state.problems) {
      if ((problem.unfilled && problem.cell) || edits.some(({ cell }) => cell === problem.cell)) continue;
      const input = rows.inputsOf(row).find((one) => one.dataset.cell === problem.cell);
      const choices = input ? problem.choices.map((choice) => button(choice, () => this.set(input, choice))) : [];
      notes.push({ input, shown: rows.note(kindOf(problem), problem.message, ...choices) });
    }
    return notes;
  }

  conflictNote(edit, input) {
    const named = (text) => [...(input?.options ?? [])].find(({ value }) => text && value === text)?.text || text || t("（空）", "(blank)");
    const [mine, theirs] = [named(edit.text), named(edit.theirs)];
    const words = edit.restored
      ? t(`此格已被别人改为“${theirs}”，撤销或重做会把它改为“${mine}”。`, `Someone else has made this "${theirs}"; your undo or redo would make it "${mine}".`)
      : t(`此格刚被别人改为“${theirs}”，您输入的是“${mine}”。`, `Someone else just made this "${theirs}"; you typed "${mine}".`);
    return rows.note(
      "conflict",
      words,
      button(t(`保留我的 ${mine}`, `Keep mine, ${mine}`), () => this.resolve(edit, true)),
      button(t(`采用对方的 ${theirs}`, `Take theirs, ${theirs}`), () => this.resolve(edit, false)),
    );
  }
}
