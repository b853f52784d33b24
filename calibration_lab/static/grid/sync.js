// Sends the outbox, one request at a time, and says plainly what is not saved yet.
import { csrfToken, element, t } from "../dom.js";
import { inputFor, rowByKey } from "./rows.js";

const RETRY_MS = 2500;
const REFRESH_MS = 15_000;
const BATCH = 2000;

export class Sync {
  constructor(page, outbox) {
    Object.assign(this, { url: page.dataset.cells, user: page.dataset.user, outbox, busy: false, trouble: null });
    this.reason = document.getElementById("reason");
    this.reason?.addEventListener("change", () => this.soon());
    addEventListener("online", () => this.soon());
  }

  sendable() {
    return this.outbox.all().filter((edit) => !edit.typing && edit.theirs === undefined && !edit.refusal);
  }

  soon(delay = 0) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.run(), delay);
    this.queued ||= requestAnimationFrame(() => this.show());
  }

  async request(options) {
    const headers = { Accept: "application/json", "X-CSRFToken": csrfToken(), "Content-Type": "application/json" };
    const response = await fetch(this.url, { headers, signal: AbortSignal.timeout(60_000), ...options });
    return [response.status, await response.json()];
  }

  // Sends what is waiting. With nothing waiting it fetches the whole record, for figures that span rows.
  async run() {
    if (this.busy) return;
    const batch = this.sendable().slice(0, BATCH);
    this.busy = true;
    try {
      const [status, answer] = await (batch.length ? this.send(batch) : this.request());
      this.trouble = status === 200 ? null : this.troubleOf(status, answer);
      if (status === 200) this.settle(batch, answer);
    } catch (error) {
      if (!(error instanceof TypeError || error instanceof DOMException || error instanceof SyntaxError)) throw error;
      this.trouble = [t("连不上服务器。已输入的内容保存在此浏览器中，恢复连接后会自动发送。", "No connection. What you typed is kept in this browser, and is sent once it is back.")];
    } finally {
      this.busy = false;
      this.soon(this.trouble ? RETRY_MS : this.sendable().length ? 0 : batch.length ? 300 : REFRESH_MS);
    }
  }

  send(batch) {
    const edits = batch.map(({ row, cell, text, kind, item, was }) => ({ row, cell, text, kind, item, was }));
    // The answer may be lost after the server has stored these, so from here on the cell may hold either text.
    for (const edit of batch) this.outbox.put({ ...edit, was: [...new Set([...edit.was, edit.text.trim()])] });
    return this.request({ method: "POST", body: JSON.stringify({ edits, reason: this.reason?.value ?? "", user: this.user }) });
  }

  settle(batch, answer) {
    for (const sent of batch) {
      const now = this.outbox.get(sent.row, sent.cell);
      const conflict = answer.conflicts.find(({ row, cell }) => row === sent.row && cell === sent.cell);
      const input = inputFor(rowByKey(sent.row), sent.cell);
      if (!conflict && input) this.sheet.seen.set(input, sent.text.trim());
      if (!now) continue;
      if (conflict) this.outbox.put({ ...now, theirs: conflict.theirs });
      else if (now.text === sent.text) this.outbox.remove(sent);
      else this.outbox.put({ ...now, was: [sent.text.trim()] });
    }
    this.sheet.accept(answer);
    for (const key of new Set(batch.map(({ row }) => row))) if (!answer.rows[key]) this.sheet.draw(rowByKey(key));
  }

  troubleOf(status, { detail, place = [] }) {
    const refused = this.outbox.get(place[0], place[1]);
    if (refused) {
      this.outbox.put({ ...refused, refusal: detail });
      this.sheet.draw(rowByKey(refused.row));
      return null;
    }
    if (place[0] === "reason" && !this.reason) location.reload(); // It was submitted and returned meanwhile.
    if (status !== 401) return [detail];
    const signIn = element("a", { href: "/sign-in/", target: "_blank" }, t("在新标签页中登录", "Sign in in a new tab"));
    return [detail, " ", signIn, t("，未发送的单元格随后会自动发送。", ", and the unsent cells will follow.")];
  }

  show() {
    this.queued = 0;
    const edits = this.outbox.all().filter((edit) => !edit.typing);
    const stuck = this.trouble || edits.length > this.sendable().length;
    const [tone, words] = !this.outbox.edits.size
      ? ["good", t("已保存", "Saved")]
      : !edits.length
        ? ["", t("输入中", "Typing")]
        : stuck
          ? ["warn", t(`${edits.length} 格未保存`, `${edits.length} not saved`)]
          : ["busy", t("保存中…", "Saving…")];
    Object.assign(document.getElementById("saved"), { className: `badge ${tone}`, textContent: words });
    const notice = document.getElementById("trouble");
    notice.hidden = !this.trouble;
    const text = (this.trouble ?? []).map((part) => part.textContent ?? part).join("");
    if (notice.textContent !== text) notice.replaceChildren(...(this.trouble ?? []));
  }

  // True once everything is on the server, and false as soon as something stands in the way.
  async flushed() {
    while (this.sendable().length && !this.trouble) await new Promise((resolve) => setTimeout(resolve, 30));
    return !this.outbox.edits.size;
  }
}
