// Cells that the server has not acknowledged. Each has its own storage key, so two tabs never overwrite a list.
//
// An edit is stored as JSON, with these fields:
//   row, cell   the row's key and the cell's name
//   kind, item  the row's table, for a row that the server has not met yet
//   text        what the cell is to hold
//   was         the texts that the server may hold now; any other is a conflict
//   order       its turn among the edits
//   label       the cell's name for a person
//   typing      true while it is half typed, and so not to be sent
//   restored    true if undo or redo made it
//   theirs      after a conflict, someone else's text
//   refusal     after a refusal, the server's reason
const PREFIX = `outbox:${document.body.dataset.outbox}:`;

function storageKeys(prefix) {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(prefix));
  } catch {
    return []; // Storage is switched off.
  }
}

function cellKey(rowKey, cell) {
  return `${rowKey}:${cell}`;
}

export function hasConflict(edit) {
  return edit.theirs !== undefined;
}

export class Outbox {
  // The records of which this browser holds unsent cells.
  static recordIds() {
    const recordIds = new Set();
    for (const key of storageKeys(PREFIX)) {
      const [recordId] = key.slice(PREFIX.length).split(":");
      recordIds.add(recordId);
    }
    return [...recordIds];
  }

  constructor(recordId) {
    this.prefix = `${PREFIX}${recordId}:`;
    this.isDurable = true;
    this.edits = new Map();
    this.lastOrder = Date.now();
    const storedEdits = storageKeys(this.prefix).map((key) => JSON.parse(localStorage.getItem(key)));
    storedEdits.sort((first, second) => first.order - second.order);
    for (const edit of storedEdits) {
      this.edits.set(cellKey(edit.row, edit.cell), edit);
      this.lastOrder = Math.max(this.lastOrder, edit.order);
    }
  }

  isEmpty() {
    return this.edits.size === 0;
  }

  all() {
    return [...this.edits.values()];
  }

  inRow(rowKey) {
    return this.all().filter((edit) => edit.row === rowKey);
  }

  get(rowKey, cell) {
    return this.edits.get(cellKey(rowKey, cell));
  }

  put(edit) {
    if (edit.order === undefined) {
      this.lastOrder += 1;
      edit.order = this.lastOrder;
    }
    const key = cellKey(edit.row, edit.cell);
    this.edits.set(key, edit);
    try {
      localStorage.setItem(this.prefix + key, JSON.stringify(edit));
    } catch {
      this.isDurable = false; // Storage is full or switched off; the page then warns before it closes.
    }
  }

  remove({ row, cell }) {
    const key = cellKey(row, cell);
    this.edits.delete(key);
    try {
      localStorage.removeItem(this.prefix + key);
    } catch {
      this.isDurable = false;
    }
  }
}
