"""Lines of numbers from a text file, however it was saved.

Accepted: UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, and Windows-1252; any line ending; blanks, tabs,
commas or semicolons between numbers; a decimal comma where commas do not separate; quoted numbers; blank lines;
comments after `#`, `%` or `//`; Markdown fences; a title above the numbers. Anything else is refused with its line
number.
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from treeldpc.common.errors import BadInput
from treeldpc.common.progress import notice

MAX_FILE_BYTES = 2**30

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ZERO_BYTES = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}
_NUMBER = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity|nan)", re.IGNORECASE | re.ASCII)
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]{3,5}[!?])|%|//|```")  # a spreadsheet's #N/A or #REF! is a bad entry
_OCTAVE_VARIABLE = re.compile(r"^# name: (\w+)\n# type: (.*)", re.MULTILINE)


@dataclass(frozen=True)
class Line:
    """The fields of one line, as written, and where it is: `number` counts from 1."""

    source: str
    number: int
    fields: list[str]

    @property
    def place(self) -> str:
        return f"{self.source}, line {self.number}"

    def error(self, problem: str) -> BadInput:
        return BadInput(f"{self.place}: {problem}")

    def floats(self) -> np.ndarray:
        """float64 values; `inf` and `nan` are passed on."""
        try:
            if "_" not in "".join(self.fields):  # Python would read 1_0 as 10
                return np.array(self.fields, np.float64)
        except ValueError:
            pass
        index, field = next((i, field) for i, field in enumerate(self.fields, 1) if not _NUMBER.fullmatch(field))
        pasted = any(mark in "".join(self.fields) for mark in "[]=")
        fix = "save the numbers alone, as numpy.savetxt or writematrix does" if pasted else "correct it"
        raise self.error(f"entry {index} is {repr(field[:30]) if field else 'empty'}, not a number; {fix}")

    def integers(self) -> np.ndarray:
        """Whole numbers, which may be written as 1.0 or 1e3."""
        values = self.floats()
        whole = (values == np.floor(values)) & (np.abs(values) < 2**53)
        if not whole.all():
            index = int(np.argmin(whole))
            raise self.error(f"entry {index + 1} is {self.fields[index][:30]!r}, not a whole number of a usable size")
        return values.astype(np.int64)


def read_bytes(path: Path) -> bytes:
    """The content of a file or a pipe, up to `MAX_FILE_BYTES`."""
    data = bytearray()
    try:
        with path.open("rb") as file:
            size = path.stat().st_size  # zero for a pipe
            while size <= MAX_FILE_BYTES and (chunk := file.read(2**20)):
                data += chunk
                size = max(size, len(data))
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}; check the path") from error
    if size > MAX_FILE_BYTES:
        raise BadInput(f"{path} is longer than the limit of {MAX_FILE_BYTES:,} bytes; use a smaller file")
    return bytes(data)


def decode_text(data: bytes, source: str) -> str:
    """The text in `data`, with every line ending made a newline."""
    unmarked = _ZERO_BYTES.get("".join("x" if byte else "0" for byte in data[:4]), "utf-8")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), unmarked)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise BadInput(f"{source} is not valid {encoding.upper()} text; it may be cut short, or binary") from error
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    if "\0" in text:
        raise BadInput(f"{source} is not text, nor in a known binary format; unpack it, or save it as plain text")
    return re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x1a"))


def _fields(line: str) -> list[str]:
    line = _COMMENT.split(line, maxsplit=1)[0].replace('"', "").replace("\u2212", "-").lstrip().rstrip(",; \t\xa0")
    if ";" in line:
        return [field.strip().replace(",", ".") for field in line.split(";")]
    if "," not in line:
        return line.split()
    words = line.split()
    if len(words) > 1 and not any(word[0] == "," or word[-1] == "," or word.count(",") > 1 for word in words):
        return [word.replace(",", ".") for word in words]
    return [field.strip() for field in line.split(",")]


def _is_title(fields: list[str]) -> bool:
    """Mostly words. A row of numbers with a typing mistake must not pass as a title, and be dropped."""
    words = [word for field in fields for word in field.split()]
    text = [word for word in words if not _NUMBER.fullmatch(word)]
    if len(text) == len(words) and all(word[0].isalpha() for word in words):  # such as column names
        return len(words) != 1 or 2 * sum(map(str.isdigit, words[0])) <= len(words[0])
    return 2 * len(text) >= len(words) and any(re.search(r"[^\W\d_]{3}", word) for word in text)


def _check_octave(text: str, source: str) -> None:
    """Octave's text format parts its variables with comments alone, so two of one width would read as one matrix."""
    variables = _OCTAVE_VARIABLE.findall(text) if "# name: " in text else []
    if len(variables) > 1 or any(kind.strip() != "matrix" for _, kind in variables):
        held = ", ".join(f"{name} ({kind})" for name, kind in variables)[:200]
        raise BadInput(f"{source} is Octave text holding {held}; save only the one you mean, with `save -v7`")


def split_lines(text: str, source: str, *, quiet: bool = False) -> Iterator[Line]:
    """The lines that hold data. What is skipped gets a notice unless `quiet`."""
    _check_octave(text, source)
    titles: list[str] = []
    started = False
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        if not (fields := _fields(match[0])):
            continue
        if not started and _is_title(fields):
            titles.append(match[0].strip()[:60])
            continue
        if not started and not quiet:
            if titles:
                notice(f"{source}: skipped {len(titles)} title line(s) above line {number}, starting {titles[0]!r}")
            if match[0].rstrip().endswith((",", ";")):
                notice(f"{source}, line {number} ends in a separator; empty cells at the end of a line are ignored")
        started = True
        yield Line(source, number, fields)


def read_lines(path: Path | str, *, quiet: bool = False) -> Iterator[Line]:
    """The lines of a text file that hold data."""
    return split_lines(decode_text(read_bytes(Path(path)), str(path)), str(path), quiet=quiet)
