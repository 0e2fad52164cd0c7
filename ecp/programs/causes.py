"""Say why a program failed, in words that are equal when the causes are."""

import re
from pathlib import Path

from ecp.programs.readout import without_colour

_LAST_LINES, _LAST_CHARACTERS = 8, 800
_ERROR_LINES, _LINE_LENGTH = 4, 200
_SECTION = re.compile(r"^  (std\w+ (?:said|ended with)):\n((?:    .*\n?)+)", re.MULTILINE)

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_ALARM = re.compile(
    r"error\b|exception\b|\b(?:fatal|fail(?:ed|ure)|abort|panic|severe|denied|expired|cannot"
    r"|could not|unable to|not found|no such|singular|diverge|segmentation)"
)
# A solver's "error = 1e-3" and a summary's "0 errors" are news of its progress.
_PROGRESS = re.compile(
    r"error\w*\s*[=:]?\s*[-+]?\d*\.?\d+(?:e[-+]?\d+)?\s*(?:$|[,;)])|\b(?:0|no) error"
)


def explain(headline: str, stdout: str, stderr: str, folder: Path) -> str:
    """A trial's reason: the headline, then each stream's error lines and its end.

    The folder is left out, since it differs from trial to trial. The trial's `info` has it.
    """
    parts = [headline]
    for stream, text in (("stdout", stdout), ("stderr", stderr)):
        text = without_colour(text).replace(str(folder), ".")
        end = [line for line in text.strip()[-_LAST_CHARACTERS:].split("\n") if line.strip()]
        end = end[-_LAST_LINES:]
        if errors := [line for line in _error_lines(text) if line not in map(str.strip, end)]:
            parts += [f"  {stream} said:", *map(_indented, errors)]
        if end:
            parts += [f"  {stream} ended with:", *map(_indented, end)]
    return "\n".join(parts).replace(str(folder), ".")


def gist(reason: str) -> str:
    """A reason in one line: its headline, and the program's last words.

    Those are the last line of stderr, or else of stdout. If it is no error, as after a crash's
    backtrace, the first line that is one comes before it.
    """
    said = {heading: lines.strip().split("\n") for heading, lines in _SECTION.findall(reason)}
    words = (said.get("stderr ended with") or said.get("stdout ended with", []))[-1:]
    if not _error_lines("".join(words)):
        places = ("stderr said", "stderr ended with", "stdout said", "stdout ended with")
        lines = (line for place in places for line in said.get(place, ()))
        words = _error_lines("\n".join(lines))[:1] + words
    headline = reason.strip().partition("\n")[0]
    quoted = " ... ".join(line.strip()[:_LINE_LENGTH] for line in words)
    return _CONTROL.sub("\ufffd", f"{headline.removesuffix('.')}: {quoted}" if quoted else headline)


def _error_lines(text: str) -> list[str]:
    """The first few, since later errors tend to follow from them."""
    found: dict[str, None] = {}
    for line in text.split("\n"):
        line = line.strip()[:_LINE_LENGTH]
        if _ALARM.search(line.lower()) and not _PROGRESS.search(line.lower()):
            found[line] = None
            if len(found) == _ERROR_LINES:
                break
    return list(found)


def _indented(line: str) -> str:
    """Also safe to print on a terminal."""
    return "    " + _CONTROL.sub("\ufffd", line)
