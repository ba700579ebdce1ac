// Web MIDI: every input is listened to, and one output may be chosen.

import { allowsSound } from "./audio.js";
import { causeOf, tell } from "./dom.js";

/** Milliseconds within which a looping port gives back what it was sent, even to a busy page. */
const ECHO = 5000;
/** The end of a note that nobody plays, which only a looping port gives back. */
const PROBE = Uint8Array.of(0x8f, 0, 37);
const PEDALS = [64, 66, 67];
const ALL_NOTES_OFF = 123;

/** @typedef {{ play(bytes: Uint8Array): void, followMidi(): void }} Listener */

/** @type {Listener | undefined} */
let listener;
/** @type {MIDIAccess | undefined} */
let access;
/** @type {MIDIOutput | undefined} */
let output;
/** @type {MIDIOutput | undefined} the one that follows it, once the engine has left that in order */
let wanted;
/** @type {Set<MIDIInput>} those that give back what is sent */
const looping = new Set();
/** @type {{ message: string, time: number }[]} */
let sent = [];
/** The time of the last message. */
let due = 0;

export function hasMidi() {
  return typeof navigator.requestMIDIAccess === "function";
}

/**
 * Asks the visitor nothing, but connects if they have allowed it before.
 * @param {Listener} page
 */
export async function start(page) {
  listener = page;
  const permission = await navigator.permissions?.query({ name: "midi" }).catch(() => undefined);
  if (hasMidi() && permission?.state === "granted") await open().catch(() => {});
}

export function connect() {
  open().catch((error) => tell(`MIDI could not be started: ${causeOf(error)}`));
}

async function open() {
  const opened = await navigator
    .requestMIDIAccess({ sysex: true })
    .catch(() => navigator.requestMIDIAccess());
  if (access) return;
  access = opened;
  opened.onstatechange = ({ port }) => {
    if (port?.state === "disconnected" && port.type === "input") {
      letGo((message) => listener?.play(Uint8Array.from(message)));
    }
    if (wanted?.state === "disconnected") wanted = undefined;
    listen(opened);
  };
  addEventListener("pagehide", endNotes);
  listen(opened);
}

/** @param {MIDIAccess} opened */
function listen(opened) {
  for (const input of opened.inputs.values()) {
    input.onmidimessage = ({ data }) => {
      if (data?.join() === PROBE.join()) looping.add(input);
      if (!data || (looping.has(input) && isEcho(data))) return;
      // Notes that waited for the sound would all be struck at once.
      const [status = 0, , velocity = 0] = data;
      if (status >> 4 !== 9 || velocity === 0 || allowsSound()) listener?.play(data);
    };
  }
  listener?.followMidi();
}

/**
 * A port that leads to other programs leads back here too, and each note would strike itself again.
 * @param {Uint8Array} data
 */
function isEcho(data) {
  const [message, now] = [data.join(), performance.now()];
  const place = sent.findIndex((own) => own.message === message && own.time > now - ECHO);
  if (place >= 0) sent.splice(place, 1);
  return place >= 0;
}

/** @param {(message: number[]) => void} to */
function letGo(to) {
  for (let channel = 0; channel < 16; channel++) {
    for (const controller of [...PEDALS, ALL_NOTES_OFF]) to([0xb0 | channel, controller, 0]);
  }
}

export function isConnected() {
  return access !== undefined;
}

export function hasSysex() {
  return access?.sysexEnabled ?? false;
}

function ports() {
  return [...(access?.outputs.values() ?? [])].filter((port) => port.state === "connected");
}

export function outputs() {
  return ports().map((port) => port.name ?? port.id);
}

export function chosen() {
  return wanted && ports().indexOf(wanted);
}

/** @param {number | undefined} place among the outputs */
export function choose(place) {
  wanted = place === undefined ? undefined : ports()[place];
}

function endNotes() {
  letGo((message) => send(Uint8Array.from(message), 0));
}

export function handOver() {
  endNotes();
  if (output === wanted) return;
  output = wanted;
  send(PROBE, 0);
}

/**
 * @param {Uint8Array} message
 * @param {number} time on the clock of `performance`
 */
export function send(message, time) {
  if (output?.state !== "connected" || (message[0] === 0xf0 && !hasSysex())) return;
  const now = performance.now();
  // Never before the last, or a note might overtake its tuning.
  due = Math.max(time, now, due);
  if ((sent[0]?.time ?? now) < now - 2 * ECHO) sent = sent.filter((own) => own.time > now - ECHO);
  sent.push({ message: message.join(), time: due });
  output.send([...message], due);
}
