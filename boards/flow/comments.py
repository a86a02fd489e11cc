"""Verilog without what synthesis does not need. Rewording a comment then costs no new synthesis and routing."""

import re

_COMMENT = rb"//[^\n]*|/\*(?:(?!\*/).)*\*/"
_PIECE = re.compile(
    rb'"(?:\\.|[^"\\\n])*"|\\\S+'  # a string or an escaped name may hold what looks like a comment
    rb"|(?P<line>^[ \t]*(?:" + _COMMENT + rb")[ \t]*\n)|(?P<comment>" + _COMMENT + rb")",
    re.DOTALL | re.MULTILINE,
)
_CLEARING = re.compile(rb"initial begin : \w+__clear\n(?=.*\n.*< (?:\d{4}|[2-9]\d\d);)(?:.*word__.*\n)+ *end\n")
_MEANINGFUL = re.compile(rb"`define|(//|/\*)\s*(synthesis|synopsys)\s")  # a macro's lines, or a directive to Yosys


def without_comments(verilog: bytes) -> bytes:
    """The text with each comment gone, and its line too if it had one to itself.

    A text in which that might change the meaning is returned as it is.
    """
    if _MEANINGFUL.search(verilog):
        return verilog
    return _PIECE.sub(lambda piece: b"" if piece["line"] else b" " if piece["comment"] else piece[0], verilog)


def for_yosys(verilog: bytes) -> bytes:
    """Also without the loops that clear RAMs of 200 words or more, which Yosys takes minutes to unroll.

    No core relies on what a RAM holds at first, and the devices clear their RAMs anyway.
    """
    return _CLEARING.sub(b"", without_comments(verilog))
