// Starts the instrument, and hands it what the visitor brings: files and links.

import * as audio from "./audio.js";
import { admit, hasStorage } from "./disk.js";
import { causeOf, distrustFalsePixels, element, tell } from "./dom.js";
import { load, obstacle, silence } from "./loading.js";
import * as midi from "./midi.js";
import init, { Page } from "./springwire.js";

const RELOAD = "Your settings are safe; reload the page.";

/** @param {string} text */
function fail(text) {
  element("cover", HTMLElement).hidden = false;
  element("progress", HTMLElement).hidden = true;
  element("failure", HTMLElement).textContent = text;
}

/**
 * @param {Page} page
 * @param {File[]} files
 * @param {boolean} isPicked
 */
async function open(page, files, isPicked) {
  // A scale replaces the keyboard map, so a map that comes with it goes last.
  const isMap = (/** @type {File} */ file) => Number(/\.kbm$/i.test(file.name));
  files.sort((first, second) => isMap(first) - isMap(second));
  for (const file of files) {
    try {
      await admit(file, Page.largestFile());
    } catch {
      return tell(`${file.name} cannot be read. If it is a folder, drop the files that are in it.`);
    }
  }
  for (const file of files) page.open(file.name, isPicked);
}

/** @param {Page} page */
function takeFiles(page) {
  const picker = element("picker", HTMLInputElement);
  picker.onchange = () => open(page, [...(picker.files ?? [])], true);
  const drop = (/** @type {DragEvent} */ event) => {
    event.stopPropagation();
    open(page, [...(event.dataTransfer?.files ?? [])], false);
  };
  addEventListener("drop", drop, true);
}

/**
 * @param {Page} page
 * @returns {string | undefined} what was wrong with it
 */
function followLink(page) {
  const fragment = location.hash.slice(1);
  if (!fragment) return undefined;
  // A reload must not undo what the visitor changes from here on.
  history.replaceState(null, "", location.pathname + location.search);
  return page.openLink(fragment);
}

/**
 * What is left where the editor cannot be drawn.
 * @param {Page} page
 */
function showBare(page) {
  fail("This browser lacks WebGL, so there is no editor and no files. The piano still plays.");
  element("bare", HTMLElement).hidden = false;
  element("play", HTMLElement).onclick = () => page.playOrStop();
  const compare = element("compare", HTMLElement);
  compare.onclick = () => compare.setAttribute("aria-pressed", String(page.compare()));
  const connect = element("connect", HTMLElement);
  connect.hidden = !midi.hasMidi();
  connect.onclick = midi.connect;
}

async function start() {
  const module = await load(element("progress", HTMLProgressElement));
  await init({ module_or_path: module });
  const page = new Page();
  const news = [page.recall(), silence()];
  if (!silence()) await audio.start(module, page);
  const canvas = element("editor", HTMLCanvasElement);
  await distrustFalsePixels(canvas);
  if (await page.show(canvas)) {
    canvas.addEventListener("webglcontextlost", () => fail(`The graphics were lost. ${RELOAD}`));
    takeFiles(page);
    element("cover", HTMLElement).hidden = true;
    canvas.focus();
  } else {
    showBare(page);
  }
  news.unshift(followLink(page));
  addEventListener("hashchange", () => {
    const fault = followLink(page);
    if (fault) tell(fault);
  });
  document.addEventListener("visibilitychange", () => document.hidden && page.leave());
  addEventListener("pagehide", () => page.leave());
  if (!midi.hasMidi()) news.push("This browser has no Web MIDI, so it finds no MIDI keyboard.");
  if (!hasStorage()) {
    news.push("This browser allows no storage, so settings and presets last only for this visit.");
  }
  if (news.some(Boolean)) tell(news.filter(Boolean).join(" "));
  await midi.start(page);
}

element("dismiss", HTMLElement).onclick = () => {
  element("banner", HTMLElement).hidden = true;
  element("editor", HTMLElement).focus();
};
// Left to itself, the browser would leave the page to show a file that is dropped.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => event.preventDefault(), true);
}
addEventListener("error", ({ error }) => {
  if (error instanceof WebAssembly.RuntimeError) {
    fail(`The editor has failed. ${RELOAD}`);
  }
});
const lack = obstacle();
if (lack) {
  fail(lack);
} else {
  start().catch((error) => fail(`Springwire could not be loaded: ${causeOf(error)}.`));
}
