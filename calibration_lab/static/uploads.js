// Sends a form that holds a large file, and shows how far the upload and the server's reading of it have got.
import { element, t } from "./dom.js";

const LARGE_FILE_BYTES = 500_000;
const CLOCK_TICK_MS = 250;

export function hasLargeFile(form) {
  const fileInputs = [...form.querySelectorAll("input[type=file]")];
  return fileInputs.some((input) => input.files[0]?.size > LARGE_FILE_BYTES);
}

export function sendWithProgress(form, submitter) {
  const bar = element("progress", { max: 1, value: 0 });
  const caption = element("span", {}, t("正在上传…", "Uploading…"));
  const status = element("p", { role: "status" }, bar, " ", caption);
  form.append(status);
  const request = new XMLHttpRequest();

  function showShareSent(progress) {
    bar.value = progress.loaded / progress.total;
  }

  // The server cannot say how far it has read, so a clock takes over from the bar.
  function startClock() {
    const started = Date.now();
    function showSeconds() {
      const seconds = Math.round((Date.now() - started) / 1000);
      caption.textContent = `${t("正在读取…", "Reading…")} ${seconds} s`;
    }
    bar.removeAttribute("value");
    const clock = setInterval(showSeconds, CLOCK_TICK_MS);
    request.onloadend = () => clearInterval(clock);
  }

  function showFailure() {
    status.replaceChildren(t("上传中断，请重试。", "The upload broke off; try again."));
  }

  request.open("POST", form.action);
  request.upload.onprogress = showShareSent;
  request.upload.onload = startClock;
  request.onerror = showFailure;
  request.onload = () => showNextPage(request);
  request.send(new FormData(form, submitter));
}

function showNextPage(request) {
  const nextPage = new DOMParser().parseFromString(request.responseText, "text/html");
  history.replaceState(null, "", request.responseURL);
  const isEntryPage = nextPage.querySelector("[data-record]") !== null;
  if (isEntryPage) {
    location.reload(); // Its script runs only when it is loaded as a page.
    return;
  }
  document.title = nextPage.title;
  document.querySelector("main").replaceWith(nextPage.querySelector("main"));
}
