// What every page has: upload progress, a question before removing something, "tick all", and a reminder of cells that were never sent.
import { button, element, t } from "./dom.js";
import { Outbox } from "./grid/outbox.js";
import "./statements.js";

function showProgress(event) {
  const form = event.target;
  const file = [...form.querySelectorAll("input[type=file]")].find((input) => input.files[0]?.size > 500_000);
  if (!file) return;
  event.preventDefault();
  const bar = element("progress", { max: 1, value: 0 });
  const words = element("span", {}, t("正在上传…", "Uploading…"));
  const status = element("p", { role: "status" }, bar, " ", words);
  form.append(status);
  const request = new XMLHttpRequest();
  request.open("POST", form.action);
  request.upload.onprogress = (sent) => (bar.value = sent.loaded / sent.total);
  request.upload.onload = () => {
    const started = Date.now();
    bar.removeAttribute("value");
    const tick = () => (words.textContent = `${t("正在读取…", "Reading…")} ${Math.round((Date.now() - started) / 1000)} s`);
    const timer = setInterval(tick, 250);
    request.onloadend = () => clearInterval(timer);
  };
  request.onerror = () => status.replaceChildren(t("上传中断，请重试。", "The upload broke off; try again."));
  request.onload = () => {
    const answer = new DOMParser().parseFromString(request.responseText, "text/html");
    history.replaceState(null, "", request.responseURL);
    if (answer.querySelector("[data-record]")) return location.reload();
    document.title = answer.title;
    document.querySelector("main").replaceWith(answer.querySelector("main"));
  };
  request.send(new FormData(form, event.submitter));
}

function remindOfUnsent() {
  const here = document.querySelector("[data-record]")?.dataset.record;
  for (const record of Outbox.records().filter((one) => one !== here)) {
    const outbox = new Outbox(record);
    const lines = outbox.all().slice(0, 20).map((edit) => element("li", {}, `${edit.label}: ${edit.text}`));
    const notice = element("div", { className: "notice warn" });
    const discard = () => {
      outbox.all().forEach((edit) => outbox.remove(edit));
      notice.remove();
    };
    notice.append(
      t("此浏览器中还有未发送的单元格：", "This browser still holds unsent cells: "),
      element("a", { href: `/records/${record}/edit/` }, `R${record.padStart(6, "0")}`),
      element("ul", {}, ...lines),
      button(t("丢弃它们", "Discard them"), discard),
    );
    document.querySelector("main").prepend(notice);
  }
}

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
  else showProgress(event);
});
document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-tick-all]")) {
    target.closest("table").querySelectorAll("[name=chosen]").forEach((box) => (box.checked = target.checked));
  }
});
if (document.querySelector("[data-waiting]")) setTimeout(() => location.reload(), 2000);
remindOfUnsent();
