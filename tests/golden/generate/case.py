"""What a golden file is made from."""

from dataclasses import dataclass


@dataclass
class Frame:
    """One run of `intpress compress`."""

    bursts: list[bytes]
    """The input, cut wherever a chunk is to be flushed."""
    flags: str
    values: list[int]
    holder: str
    """A type that holds all the values, `mixed`, or `table` for a text that has none."""
    saved_code: str = ""
    """The text of the file that `--code @code` reads."""


class Case:
    """The name of an original, and the frames that make it up."""

    def __init__(self, name: str, *frames: Frame) -> None:
        self.name = name
        self.frames = frames
