"""Following a face, beside MediaPipe's Face Mesh, which has the same networks."""

import time
from pathlib import Path
from typing import TypeAlias

import cv2
import matplotlib.cbook
import mediapipe
import numpy as np
from numpy.typing import NDArray
from rig import Run, measure

Frames: TypeAlias = NDArray[np.uint8]
SIZE = (640, 480)


def swaying_portrait() -> Frames:
    """The public-domain photograph of Grace Hopper that comes with matplotlib."""
    file = matplotlib.cbook.get_sample_data("grace_hopper.jpg", asfileobj=False)
    portrait = cv2.cvtColor(cv2.imread(str(file)), cv2.COLOR_BGR2RGB)
    frames = []
    for sway in np.sin(np.arange(121) / 15):
        move = cv2.getRotationMatrix2D((265, 210), 15 * sway, 0.9)
        move[:, 2] += (55 + 30 * sway, 30)
        frames.append(cv2.warpAffine(portrait, move, SIZE))
    return np.array(frames)


def read_clip(clip: Path) -> Frames:
    video, frames = cv2.VideoCapture(str(clip)), list[Frames]()
    while len(frames) < 300 and (frame := video.read()[1]) is not None:
        frames.append(cv2.cvtColor(cv2.resize(frame, SIZE), cv2.COLOR_BGR2RGB))
    if len(frames) < 2:
        raise SystemExit(f"{clip}: this is not a video")
    return np.array(frames)


def ours(frames: Frames, path: str = "widest") -> Run:
    """Seconds a frame, and the roll in each frame."""
    frames.tofile("frames.rgb")
    report = measure("face", "frames.rgb", path=path)
    return Run(report["seconds"], np.array(report["rolls"], float))


def theirs(frames: Frames) -> Run:
    """Only its graph is timed. Making Python objects of the landmarks is not."""
    packets: list[object] = []
    graph = mediapipe.solutions.face_mesh.FaceMesh(refine_landmarks=False)
    unpack = graph._get_packet_content
    graph._get_packet_content = lambda *packet: packet
    graph.process(frames[0])
    start = time.process_time()
    packets.extend(graph.process(frame).multi_face_landmarks for frame in frames[1:])
    seconds = time.process_time() - start
    rolls = np.full(len(packets), np.nan)
    for index, packet in enumerate(packets):
        if isinstance(packet, tuple) and (faces := unpack(*packet)):
            right, left = (faces[0].landmark[corner] for corner in (33, 263))
            across, up = SIZE[0] * (left.x - right.x), SIZE[1] * (right.y - left.y)
            rolls[index] = np.degrees(np.arctan2(up, across))
    graph.close()
    return Run(seconds / len(packets), rolls)
