// Sends the outbox, one request at a time, and says plainly what is not saved yet.
import { csrfToken, element, t } from "../dom.js";
import { hasConflict } from "./outbox.js";
import { inputFor, rowByKey } from "./rows.js";

const RETRY_MS = 2500;
const REFRESH_MS = 15_000;
const REFRESH_AFTER_SAVE_MS = 300;
const TIMEOUT_MS = 60_000;
const FLUSH_POLL_MS = 30;
const MOST_EDITS_A_REQUEST = 2000;

const OK = 200;
const SIGNED_OUT = 401;

const NO_CONNECTION = t(
  "连不上服务器。已输入的内容保存在此浏览器中，恢复连接后会自动发送。",
  "No connection. What you typed is kept in this browser, and is sent once it is back.",
);

// In turn: no network, no answer in time, and an answer that is not JSON, such as a proxy's error page.
function isConnectionFailure(error) {
  return error instanceof TypeError || error instanceof DOMException || error instanceof SyntaxError;
}

export class Sync {
  constructor(page, grid) {
    this.url = page.dataset.cells;
    this.user = page.dataset.user;
    this.grid = grid;
    this.outbox = grid.outbox;
    this.isBusy = false;
    this.trouble = null; // the words and links of the notice, while something stands in the way
    this.timer = undefined;
    this.isStatusDue = false;
    this.reasonInput = document.getElementById("reason");
    this.reasonInput?.addEventListener("change", () => this.schedule());
    addEventListener("online", () => this.schedule());
  }

  start() {
    this.schedule(this.outbox.isEmpty() ? REFRESH_MS : 0);
  }

  schedule(delay = 0) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.exchange(), delay);
    if (!this.isStatusDue) {
      this.isStatusDue = true;
      requestAnimationFrame(() => this.showStatus());
    }
  }

  sendableEdits() {
    return this.outbox.all().filter((edit) => !edit.typing && !hasConflict(edit) && !edit.refusal);
  }

  // True once everything is on the server, and false as soon as something stands in the way.
  async waitUntilSaved() {
    while (this.sendableEdits().length && !this.trouble) {
      await new Promise((resolve) => setTimeout(resolve, FLUSH_POLL_MS));
    }
    return this.outbox.isEmpty();
  }

  async request(options) {
    const headers = { Accept: "application/json", "X-CSRFToken": csrfToken(), "Content-Type": "application/json" };
    const response = await fetch(this.url, { headers, signal: AbortSignal.timeout(TIMEOUT_MS), ...options });
    return { status: response.status, answer: await response.json() };
  }

  async refresh() {
    const { status, answer } = await this.request();
    if (status === OK) {
      this.grid.accept(answer);
    }
  }

  // Sends what is waiting. With nothing waiting it fetches the whole record, for figures that span rows.
  async exchange() {
    if (this.isBusy) return;
    const batch = this.sendableEdits().slice(0, MOST_EDITS_A_REQUEST);
    this.isBusy = true;
    try {
      const { status, answer } = batch.length ? await this.send(batch) : await this.request();
      if (status === OK) {
        this.trouble = null;
        this.settle(batch, answer);
      } else {
        this.takeRefusal(status, answer);
      }
    } catch (error) {
      if (!isConnectionFailure(error)) throw error;
      this.trouble = [NO_CONNECTION];
    } finally {
      this.isBusy = false;
      this.schedule(this.delayAfter(batch));
    }
  }

  delayAfter(batch) {
    if (this.trouble) return RETRY_MS;
    if (this.sendableEdits().length) return 0;
    if (batch.length) return REFRESH_AFTER_SAVE_MS;
    return REFRESH_MS;
  }

  send(batch) {
    const edits = batch.map(({ row, cell, text, kind, item, was }) => ({ row, cell, text, kind, item, was }));
    // The answer may be lost after the server has stored these, so from here on the cell may hold either text.
    for (const edit of batch) {
      const possibleTexts = new Set(edit.was);
      possibleTexts.add(edit.text.trim());
      this.outbox.put({ ...edit, was: [...possibleTexts] });
    }
    const reason = this.reasonInput?.value ?? "";
    return this.request({ method: "POST", body: JSON.stringify({ edits, reason, user: this.user }) });
  }

  settle(batch, answer) {
    for (const sent of batch) {
      const conflict = answer.conflicts.find(({ row, cell }) => row === sent.row && cell === sent.cell);
      this.settleEdit(sent, conflict);
    }
    this.grid.accept(answer);
    const sentRowKeys = new Set(batch.map((edit) => edit.row));
    for (const key of sentRowKeys) {
      if (!answer.rows[key]) {
        this.grid.draw(rowByKey(key));
      }
    }
  }

  // The cell may have been changed again while `sent` was on its way.
  settleEdit(sent, conflict) {
    const storedText = sent.text.trim();
    const input = inputFor(rowByKey(sent.row), sent.cell);
    if (input && !conflict) {
      this.grid.lastSeen.set(input, storedText);
    }
    const latest = this.outbox.get(sent.row, sent.cell);
    if (!latest) return;
    if (conflict) {
      this.outbox.put({ ...latest, theirs: conflict.theirs });
    } else if (latest.text === sent.text) {
      this.outbox.remove(sent);
    } else {
      this.outbox.put({ ...latest, was: [storedText] });
    }
  }

  // The refusal of one cell goes beside it, and the others are sent again without it. Any other holds them all up.
  takeRefusal(status, { detail, place = [] }) {
    const [rowKey, cell] = place;
    const refusedEdit = this.outbox.get(rowKey, cell);
    if (refusedEdit) {
      this.outbox.put({ ...refusedEdit, refusal: detail });
      this.grid.draw(rowByKey(refusedEdit.row));
      this.trouble = null;
      return;
    }
    const needsReason = place[0] === "reason";
    if (needsReason && !this.reasonInput) {
      location.reload(); // It was submitted and returned meanwhile.
    }
    if (status === SIGNED_OUT) {
      const signIn = element("a", { href: "/sign-in/", target: "_blank" }, t("在新标签页中登录", "Sign in in a new tab"));
      this.trouble = [detail, " ", signIn, t("，未发送的单元格随后会自动发送。", ", and the unsent cells will follow.")];
    } else {
      this.trouble = [detail];
    }
  }

  savedBadge() {
    if (this.outbox.isEmpty()) {
      return { tone: "good", words: t("已保存", "Saved") };
    }
    const unsaved = this.outbox.all().filter((edit) => !edit.typing).length;
    if (unsaved === 0) {
      return { tone: "", words: t("输入中", "Typing") };
    }
    const isStuck = this.trouble || unsaved > this.sendableEdits().length;
    if (isStuck) {
      return { tone: "warn", words: t(`${unsaved} 格未保存`, `${unsaved} not saved`) };
    }
    return { tone: "busy", words: t("保存中…", "Saving…") };
  }

  showStatus() {
    this.isStatusDue = false;
    const { tone, words } = this.savedBadge();
    const badge = document.getElementById("saved");
    badge.className = `badge ${tone}`;
    badge.textContent = words;

    const notice = document.getElementById("trouble");
    notice.hidden = !this.trouble;
    const parts = this.trouble ?? [];
    const text = parts.map((part) => part.textContent ?? part).join("");
    // Left alone while it says the same, so that the alert is not read out at every retry.
    if (notice.textContent !== text) {
      notice.replaceChildren(...parts);
    }
  }
}
