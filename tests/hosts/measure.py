"""Pitch as it is heard in audio."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TARGET = Path(__file__).resolve().parents[2] / "target"
RATE = 48_000
SEARCHED_CENTS = 60
BINS = 1 << 22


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
