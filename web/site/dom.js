// The page around the editor: its elements, what it tells, the clipboard and the file picker.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no #${id}`);
  return found;
}

/** @param {unknown} error */
export function causeOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Shows a line above the editor until it is dismissed.
 * @param {string} text
 */
export function tell(text) {
  element("banner", HTMLElement).hidden = false;
  element("news", HTMLElement).textContent = text;
}

/** @param {string} text which no longer holds */
export function retract(text) {
  if (element("news", HTMLElement).textContent === text)
    element("banner", HTMLElement).hidden = true;
}

/**
 * For screen readers, which cannot see into the canvas.
 * @param {string} text
 */
export function announce(text) {
  element("notice", HTMLElement).textContent = text;
}

/**
 * @param {string} fragment
 * @returns {boolean} whether the clipboard was asked; if not, the link is shown
 */
export function copyLink(fragment) {
  const link = new URL(`#${fragment}`, location.href).href;
  const show = () => tell(`The link could not be copied. Here it is: ${link}`);
  if (!navigator.clipboard) {
    show();
    return false;
  }
  navigator.clipboard.writeText(link).catch(show);
  return true;
}

export function hasTouchScreen() {
  return matchMedia("(pointer: coarse)").matches;
}

/**
 * A browser that only imitates a phone's screen counts its real pixels, which would draw the editor
 * too large. Without that count, the editor works the size out as it does in Safari.
 * @param {HTMLElement} canvas
 */
export async function distrustFalsePixels(canvas) {
  /** @type {ResizeObserverEntry | undefined} */
  const entry = await new Promise((done) => {
    new ResizeObserver(([first], observer) => {
      observer.disconnect();
      done(first);
    }).observe(canvas);
  });
  const counted = entry?.devicePixelContentBoxSize?.[0]?.inlineSize;
  if (counted && Math.abs(counted / devicePixelRatio - canvas.clientWidth) > 2) {
    Reflect.deleteProperty(ResizeObserverEntry.prototype, "devicePixelContentBoxSize");
  }
}

/** @param {string} extensions as in `.scl,.tun` */
export function pick(extensions) {
  const picker = element("picker", HTMLInputElement);
  // Tablets and phones grey out every file of a kind that they do not know.
  picker.accept = hasTouchScreen() ? "" : extensions;
  picker.value = "";
  picker.click();
}
