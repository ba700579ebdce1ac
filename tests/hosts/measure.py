"""Pitch as it is heard in audio."""

import wave
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TARGET = Path(__file__).resolve().parents[2] / "target"
RATE = 48_000
SEARCHED_CENTS = 60
BINS = 1 << 22


def read(path: Path) -> NDArray[np.float32]:
    """The middle of a stereo WAV file of 16 bits."""
    with wave.open(str(path)) as file:
        frames = np.frombuffer(file.readframes(file.getnframes()), dtype="<i2")
    return np.asarray(frames.reshape(-1, 2).mean(axis=1) / 32768, dtype=np.float32)


def offset(audio: NDArray[np.float32], key: int, start: float, end: float) -> float:
    """Cents from equal temperament of the strongest peak near a key's first partial."""
    samples = audio[round(start * RATE) : round(end * RATE)]
    if np.abs(samples).max() < 1e-4:
        raise ValueError(f"silence from {start} to {end} s")
    spectrum = np.abs(np.fft.rfft(samples * np.blackman(len(samples)), BINS))
    equal = 440 * 2 ** ((key - 69) / 12) * BINS / RATE
    low, high = (round(equal * 2 ** (sign * SEARCHED_CENTS / 1200)) for sign in (-1, 1))
    return float(1200 * np.log2((low + np.argmax(spectrum[low:high])) / equal))


def major_third(audio: NDArray[np.float32], start: float, end: float) -> float:
    """Cents from C4 to E4."""
    return 400 + offset(audio, 64, start, end) - offset(audio, 60, start, end)
