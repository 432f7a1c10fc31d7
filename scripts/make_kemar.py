#!/usr/bin/env python3
"""Makes builtin:kemar from the MIT KEMAR measurements of Bill Gardner and Keith Martin (see NOTICE).

    sudo apt-get install libmysofa1 python3-h5py python3-scipy
    scripts/make_kemar.py [MIT_KEMAR_normal_pinna.sofa]

The measurements include the loudspeaker and the ear canal, and have no bass. This divides out what all
directions share, continues each response down to 0 Hz as a pure delay, and keeps 256 taps at 48 kHz.

The output is little-endian 16-bit integers. Each direction has its step round its ring (to the left), the
number of steps in the ring, its elevation in degrees, and the left ear's taps, with 8192 for 1. The right ear
is the left ear of the mirrored direction, as it is in the source.
"""

import hashlib
import sys
from pathlib import Path
from typing import TypeAlias

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy import signal

Real: TypeAlias = NDArray[np.float64]
Complex: TypeAlias = NDArray[np.complex128]

SOURCE = Path("/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa")
SHA256 = "2768ac841213a7ae11d1ea7fd0f25a69b39216102dc5dd913ea6ba0f0dc57e28"
OUTPUT = Path(__file__).resolve().parent.parent / "crates/formats/data/kemar.bin"

RATE, TAPS, UNITY = 48000, 256, 8192
SIZE = 8192
HZ = np.fft.rfftfreq(SIZE, 1 / RATE)
# Outside this band the loudspeaker gave too little for an inverse to be trusted.
EQUALISED_HZ = (100, 18000)
SMOOTHING_OCTAVES = 1 / 6
BASS_HZ = 400
# What is kept before the earliest arrival, and how much of the end fades out.
LEAD_TAPS, FADE_TAPS = 12, 64


def sphere_shares(elevations: Real) -> Real:
    """The share of the measured part of the sphere that each direction stands for."""
    _, ring, counts = np.unique(elevations, return_inverse=True, return_counts=True)
    top, bottom = np.radians(np.minimum(elevations + 5, 90)), np.radians(elevations - 5)
    areas = (np.sin(top) - np.sin(bottom)) / counts[ring]
    return np.asarray(areas / areas.sum())


def diffuse_field_inverse(spectra: Complex, shares: Real) -> Complex:
    """The minimum-phase filter that makes the mean power over the sphere flat."""
    power = shares @ np.abs(spectra) ** 2
    half_width = 2 ** (SMOOTHING_OCTAVES / 2)
    centres = np.clip(HZ, *EQUALISED_HZ)
    smooth = [
        power[(HZ >= f / half_width) & (HZ <= f * half_width)].mean() for f in centres
    ]
    cepstrum = np.fft.irfft(-0.5 * np.log(smooth))
    cepstrum[1 : SIZE // 2] *= 2
    cepstrum[SIZE // 2 + 1 :] = 0
    return np.asarray(np.exp(np.fft.rfft(cepstrum)))


def with_bass(spectrum: Complex) -> Complex:
    """A head is no obstacle to long waves, so toward 0 Hz a response becomes a delay at 0 dB."""
    edge = int(np.searchsorted(HZ, BASS_HZ))
    delay_s = -np.angle(spectrum[edge]) % (2 * np.pi) / (2 * np.pi * HZ[edge])
    gain = np.abs(spectrum[edge]) ** np.minimum(HZ / BASS_HZ, 1) ** 2
    model = gain * np.exp(-2j * np.pi * HZ * delay_s)
    measured_share = np.sin(np.pi / 2 * np.clip(2 * HZ / BASS_HZ - 1, 0, 1)) ** 2
    return np.asarray(model + measured_share * (spectrum - model))


def shortened(responses: Real) -> Real:
    """Drops the flight time that all directions share, and fades both ends."""
    level = np.abs(responses)
    start = (level > 0.1 * level.max(1, keepdims=True)).argmax(1).min() - LEAD_TAPS
    window = np.ones(TAPS)
    window[: LEAD_TAPS // 2] = np.hanning(LEAD_TAPS + 2)[1 : LEAD_TAPS // 2 + 1]
    window[-FADE_TAPS:] = np.hanning(2 * FADE_TAPS + 2)[-FADE_TAPS - 1 : -1]
    return np.asarray(responses[:, start : start + TAPS] * window)


def main() -> None:
    source = Path(sys.argv[1]) if len(sys.argv) > 1 else SOURCE
    if (
        not source.is_file()
        or hashlib.sha256(source.read_bytes()).hexdigest() != SHA256
    ):
        sys.exit(f"{source}: missing, or not the file from Debian's libmysofa1")
    with h5py.File(source) as sofa:
        left = sofa["Data.IR"][:, 0]
        azimuths, elevations, _ = sofa["SourcePosition"][:].T
        rate = int(sofa["Data.SamplingRate"][0])

    resampled = signal.resample_poly(left, RATE, rate, axis=1, window=("kaiser", 5.0))
    spectra = np.fft.rfft(resampled, SIZE)
    spectra *= diffuse_field_inverse(spectra, sphere_shares(elevations))
    responses = shortened(np.fft.irfft([with_bass(spectrum) for spectrum in spectra]))
    assert np.abs(responses).max() * UNITY < 2**15

    steps = np.array([(elevations == elevation).sum() for elevation in elevations])
    records = np.column_stack(
        [azimuths / 360 * steps, steps, elevations, responses * UNITY]
    )
    OUTPUT.write_bytes(np.round(records).astype("<i2").tobytes())


if __name__ == "__main__":
    main()
