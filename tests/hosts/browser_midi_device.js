// Stands in for Web MIDI, which does not start without a sound system: a keyboard with sounds of its
// own, and a port that gives back what it is sent, as those between programs do.

(() => {
  const port = (name, type) => ({ id: name, name, type, state: "connected" });
  const [keyboard, back] = [port("Keyboard", "input"), port("Loop", "input")];
  const receive = (input, message) => input.onmidimessage?.({ data: Uint8Array.from(message) });
  const [sent, played] = [[], []];
  const loop = {
    ...port("Loop", "output"),
    send(message) {
      sent.push([...message]);
      setTimeout(() => receive(back, message));
    },
  };
  const synthesizer = {
    ...port("Keyboard", "output"),
    send: (message) => played.push([...message]),
  };
  const access = {
    sysexEnabled: true,
    inputs: new Map([keyboard, back].map((input) => [input.id, input])),
    outputs: new Map([loop, synthesizer].map((output) => [output.id, output])),
  };
  navigator.requestMIDIAccess = async () => access;

  globalThis.device = {
    sent,
    played,
    play: (message) => receive(keyboard, message),
    unplug() {
      keyboard.state = "disconnected";
      access.onstatechange({ port: keyboard });
    },
  };
})();
