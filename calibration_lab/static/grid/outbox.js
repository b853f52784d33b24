// Cells that the server has not acknowledged. Each has its own storage key, so two tabs never overwrite a list.
const PREFIX = `outbox:${document.body.dataset.outbox}:`;

function stored(prefix) {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(prefix));
  } catch {
    return [];
  }
}

export class Outbox {
  static records() {
    return [...new Set(stored(PREFIX).map((key) => key.split(":")[2]))];
  }

  constructor(record) {
    this.prefix = `${PREFIX}${record}:`;
    this.durable = true;
    const edits = stored(this.prefix).map((key) => JSON.parse(localStorage.getItem(key)));
    edits.sort((a, b) => a.order - b.order);
    this.edits = new Map(edits.map((edit) => [`${edit.row}:${edit.cell}`, edit]));
    this.order = Math.max(Date.now(), ...edits.map((edit) => edit.order));
  }

  all() {
    return [...this.edits.values()];
  }

  get(row, cell) {
    return this.edits.get(`${row}:${cell}`);
  }

  put(edit) {
    edit.order ??= ++this.order;
    this.edits.set(`${edit.row}:${edit.cell}`, edit);
    try {
      localStorage.setItem(`${this.prefix}${edit.row}:${edit.cell}`, JSON.stringify(edit));
    } catch {
      this.durable = false; // Storage is full or switched off; the page then warns before it closes.
    }
  }

  remove({ row, cell }) {
    this.edits.delete(`${row}:${cell}`);
    try {
      localStorage.removeItem(`${this.prefix}${row}:${cell}`);
    } catch {
      this.durable = false;
    }
  }
}
