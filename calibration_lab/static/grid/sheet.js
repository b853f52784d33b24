// The record as this page knows it: the server's last word on each row, with the unsent cells laid over it.
import { button, element, t } from "../dom.js";
import * as rows from "./rows.js";

const kindOf = ({ severity, unfilled }) => (unfilled ? "unfilled" : { notice: "notice-slip", blank: "error" }[severity] ?? severity);

export class Sheet {
  constructor(outbox, { changed, openBudget }) {
    Object.assign(this, { outbox, changed, openBudget, states: new Map(), version: 0, deletions: [] });
    // What the server held when each input last showed it. An edit is made against this, so a conflict shows.
    this.seen = new WeakMap();
  }

  // `typing` keeps a half-typed cell safe in the browser without sending it yet.
  set(input, text, { typing = false } = {}) {
    const row = rows.rowOf(input);
    if (!typing) rows.write(input, text);
    const wasSpare = text && row.classList.contains("spare");
    this.stage(row, input.dataset.cell, text, this.seen.get(input) ?? "", { typing, label: rows.labelOf(input) });
    if (wasSpare) {
      row.classList.remove("spare");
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
    const { kind = "heading", item = "" } = row.closest("table")?.dataset ?? {};
    if (was.length === 1 && was[0] === text.trim()) this.outbox.remove({ row: key, cell });
    else this.outbox.put({ row: key, cell, text, kind, item, was, order: waiting?.order, theirs: waiting?.theirs, ...more });
    this.changed();
  }

  // The cell being typed, and in a new row the settings that came with its first key.
  typingIn(row) {
    return this.outbox.all().filter((edit) => edit.typing && edit.row === row.dataset.row);
  }

  revert(row) {
    for (const edit of this.typingIn(row)) this.set(rows.inputFor(row, edit.cell), edit.was.at(-1));
    const untouched = !this.states.has(row.dataset.row) && rows.inputsOf(row).every((input) => !input.value);
    if (untouched && row.nextElementSibling?.classList.contains("spare")) {
      row.nextElementSibling.remove();
      row.classList.add("spare");
      rows.keepSpare(row.closest("table"));
    }
  }

  setDeleted(row, deleted) {
    if (row.classList.contains("spare")) return;
    const stored = this.states.get(row.dataset.row)?.cells.deleted ?? "";
    this.stage(row, "deleted", deleted ? "1" : "", stored, { label: t("删除行", "Delete a row") });
    this.deletions = [...this.deletions.filter((other) => other !== row), ...(deleted ? [row] : [])];
    this.draw(row);
    rows.keepSpare(row.closest("table"));
  }

  resolve(edit, keepMine) {
    if (keepMine) this.outbox.put({ ...edit, was: [edit.theirs], theirs: undefined });
    else this.outbox.remove(edit);
    this.draw(rows.rowByKey(edit.row));
    this.changed();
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
    const row = rows.rowByKey(key) ?? rows.addRow(rows.tableFor(kind, item), key);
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
    return rows.note(
      "conflict",
      t(`此格刚被别人改为“${theirs}”，您输入的是“${mine}”。`, `Someone else just made this "${theirs}"; you typed "${mine}".`),
      button(t(`保留我的 ${mine}`, `Keep mine, ${mine}`), () => this.resolve(edit, true)),
      button(t(`采用对方的 ${theirs}`, `Take theirs, ${theirs}`), () => this.resolve(edit, false)),
    );
  }
}
