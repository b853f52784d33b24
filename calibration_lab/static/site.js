// What every page has: a question before removing something, "tick all", and a reminder of cells that were never sent.
import { button, element, t } from "./dom.js";
import { Outbox } from "./grid/outbox.js";
import "./statements.js";
import { hasLargeFile, sendWithProgress } from "./uploads.js";

const MOST_CELLS_LISTED = 20;
const RECORD_NUMBER_DIGITS = 6;
const RELOAD_WHILE_WAITING_MS = 2000;

function onSubmit(event) {
  const form = event.target;
  const question = form.dataset.confirm;
  if (question && !confirm(question)) {
    event.preventDefault();
  } else if (hasLargeFile(form)) {
    event.preventDefault();
    sendWithProgress(form, event.submitter);
  }
}

function onTickAll({ target }) {
  if (!target.matches("[data-tick-all]")) return;
  for (const box of target.closest("table").querySelectorAll("[name=chosen]")) {
    box.checked = target.checked;
  }
}

function unsentNotice(recordId) {
  const outbox = new Outbox(recordId);
  const notice = element("div", { className: "notice warn" });

  function discard() {
    for (const edit of outbox.all()) {
      outbox.remove(edit);
    }
    notice.remove();
  }

  const recordNumber = `R${recordId.padStart(RECORD_NUMBER_DIGITS, "0")}`;
  const firstEdits = outbox.all().slice(0, MOST_CELLS_LISTED);
  const lines = firstEdits.map((edit) => element("li", {}, `${edit.label}: ${edit.text}`));
  notice.append(
    t("此浏览器中还有未发送的单元格：", "This browser still holds unsent cells: "),
    element("a", { href: `/records/${recordId}/edit/` }, recordNumber),
    element("ul", {}, ...lines),
    button(t("丢弃它们", "Discard them"), discard),
  );
  return notice;
}

// The record that is open here sends its own.
function remindOfUnsentCells() {
  const openRecordId = document.querySelector("[data-record]")?.dataset.record;
  for (const recordId of Outbox.recordIds()) {
    if (recordId !== openRecordId) {
      document.querySelector("main").prepend(unsentNotice(recordId));
    }
  }
}

document.addEventListener("submit", onSubmit);
document.addEventListener("change", onTickAll);
if (document.querySelector("[data-waiting]")) {
  setTimeout(() => location.reload(), RELOAD_WHILE_WAITING_MS);
}
remindOfUnsentCells();
