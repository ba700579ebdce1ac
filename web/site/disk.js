// What the instrument takes for a disk. A file's folder says what it is: one in `Springwire/` lasts
// in the browser's storage, one in `Downloads/` is handed to the visitor, and others are in memory.

const LASTING = "Springwire/";
const DOWNLOADS = "Downloads/";
/** Nobody could empty it here, so it lasts only as long as Undo does. */
const BIN = "Springwire/Presets/Deleted/";
/** Milliseconds for which a file that is on its way in or out is kept. */
const PASSING = 60_000;

/** @type {Map<string, Uint8Array>} */
const memory = new Map();

/** @returns {Storage | undefined} */
function storage() {
  try {
    return localStorage ?? undefined;
  } catch {
    return undefined;
  }
}

export function hasStorage() {
  return storage() !== undefined;
}

/** @param {string} path */
function storageFor(path) {
  return path.startsWith(LASTING) && !path.startsWith(BIN) ? storage() : undefined;
}

export function paths() {
  const stored = Object.keys(storage() ?? {}).filter((key) => key.startsWith(LASTING));
  return [...stored, ...memory.keys()];
}

/** @param {string} path */
export function read(path) {
  const text = storageFor(path)?.getItem(path);
  return typeof text === "string" ? new TextEncoder().encode(text) : memory.get(path);
}

/**
 * Throws if the storage is full.
 * @param {string} path
 * @param {Uint8Array<ArrayBuffer>} bytes valid only during the call
 */
export function write(path, bytes) {
  const lasting = storageFor(path);
  if (lasting) {
    lasting.setItem(path, new TextDecoder().decode(bytes));
  } else if (path.startsWith(DOWNLOADS)) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    link.download = path.slice(DOWNLOADS.length);
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), PASSING);
  } else {
    memory.set(path, bytes.slice());
  }
}

/** @param {string} path */
export function remove(path) {
  storageFor(path)?.removeItem(path);
  memory.delete(path);
}

/**
 * Makes a visitor's file readable under its name.
 * @param {File} file
 * @param {number} largest no more is read than it takes to know that it is too large
 */
export async function admit(file, largest) {
  const bytes = new Uint8Array(await file.slice(0, largest + 1).arrayBuffer());
  memory.set(file.name, bytes);
  setTimeout(() => memory.get(file.name) === bytes && memory.delete(file.name), PASSING);
}
