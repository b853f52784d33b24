// The ways to ask for undo and redo: the buttons, the keys, and the browser's own commands, which are taken over.
import { forgetPlace } from "./keys.js";
import * as rows from "./rows.js";

const BROWSER_COMMANDS = { historyUndo: "undo", historyRedo: "redo" };
const OTHER_TEXT_BOXES = "textarea:not([data-cell]), input:not([data-cell], [type=checkbox])";

function commandOfKey(event) {
  const hasControl = event.ctrlKey || event.metaKey;
  if (!hasControl || event.altKey || event.isComposing) return null;
  const key = event.key.toLowerCase();
  if (key === "z") return event.shiftKey ? "redo" : "undo";
  if (key === "y") return "redo";
  return null;
}

// A box that is no cell, such as the reason for corrections, keeps the browser's undo for its own text.
function isForGrid() {
  return !document.activeElement.matches(OTHER_TEXT_BOXES) && !document.querySelector("dialog[open]");
}

export function listenForUndo(grid) {
  const undoButton = document.getElementById("undo");
  const redoButton = document.getElementById("redo");
  const notice = document.getElementById("left-alone");

  function showHistory(message = "") {
    undoButton.disabled = grid.history.done.length === 0;
    redoButton.disabled = grid.history.undone.length === 0;
    notice.textContent = message;
    notice.hidden = !message;
  }

  function run(command) {
    if (command === "undo") {
      grid.history.undo();
    } else {
      grid.history.redo();
    }
    forgetPlace(); // The focus has gone elsewhere.
  }

  function onKey(event) {
    const command = commandOfKey(event);
    if (!command || !isForGrid()) return;
    event.preventDefault();
    run(command);
  }

  // From the browser's menu, or a gesture.
  function onBrowserCommand(event) {
    const command = BROWSER_COMMANDS[event.inputType];
    if (!command) return;
    if (isForGrid()) {
      event.preventDefault();
      run(command);
    } else if (rows.isCell(event.target)) {
      event.preventDefault();
    }
  }

  // Where the browser gave no warning of its own undo, the cell gets its text back before anything saves it.
  function putTextBack(event) {
    const input = event.target;
    if (!BROWSER_COMMANDS[event.inputType] || !rows.isCell(input)) return;
    event.stopPropagation();
    rows.write(input, grid.textShownIn(input));
  }

  grid.history.onChange = showHistory;
  undoButton.addEventListener("click", () => run("undo"));
  redoButton.addEventListener("click", () => run("redo"));
  document.addEventListener("keydown", onKey);
  document.addEventListener("beforeinput", onBrowserCommand);
  document.addEventListener("input", putTextBack, { capture: true });
}
