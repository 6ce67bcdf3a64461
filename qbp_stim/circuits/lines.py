"""Stim circuits as lines of text, which Stim parses about 40 times faster than it appends instructions."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

_INSTRUCTION = re.compile(r"(\w+)(\[[^\]]*\])?(?:\(([^)]*)\))? ?(.*)")


@dataclass(frozen=True, slots=True)
class Instruction:
    """One line in Stim's own spelling. The tag keeps its brackets."""

    line: str
    name: str
    tag: str
    arguments: str
    targets: str


@dataclass(frozen=True)
class Loop:
    """A REPEAT block."""

    repetitions: int
    tag: str
    body: list["Instruction | Loop"]


def instruction(head: str, targets: Iterable[object]) -> list[str]:
    """The line that applies `head` to the targets; no line if there are none."""
    listed = " ".join(map(str, targets))
    return [f"{head} {listed}"] if listed else []


def repeat(repetitions: int, body: list[str], tag: str = "") -> list[str]:
    return [f"REPEAT{tag} {repetitions} {{", *body, "}"] if repetitions else []


def parse(lines: Iterator[str]) -> list[Instruction | Loop]:
    """Reads up to the end of the current block."""
    block: list[Instruction | Loop] = []
    for line in map(str.strip, lines):
        if line == "}":
            break
        if match := _INSTRUCTION.fullmatch(line):
            name, tag, arguments, targets = match.groups("")
            if name == "REPEAT":
                block.append(Loop(int(targets.split()[0]), tag, parse(lines)))
            else:
                block.append(Instruction(line, name, tag, arguments, targets))
    return block


def walk(block: list[Instruction | Loop]) -> Iterator[Instruction]:
    """Each instruction once, however often its loop repeats it."""
    for item in block:
        if isinstance(item, Loop):
            yield from walk(item.body)
        else:
            yield item
