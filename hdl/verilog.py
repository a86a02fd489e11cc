"""Turning a component into one self-contained Verilog-2005 file."""

from amaranth import ClockDomain, Value
from amaranth.back import rtlil, verilog
from amaranth.lib import wiring

from .repeated import Library, Repeated


def to_verilog(component: wiring.Component, top: str, header: str = "") -> str:
    """The component as module `top`, with its ports, `clk` and `rst`. `header` becomes a comment."""
    library = Library(top)
    texts = [rtlil.convert(component, top, library, emit_src=False)]
    texts += [_unit_rtlil(name, unit, library) for name, unit in library.units]  # a unit may add units
    comment = "".join(f"// {line}\n" for line in header.splitlines())
    return comment + verilog._convert_rtlil_text("\n".join(texts), strip_internal_attrs=True)


def _unit_rtlil(name: str, unit: Repeated, library: Library) -> str:
    m = unit.logic()
    m.domains.sync = sync = ClockDomain(reset_less=True)
    ports = [("clk", sync.clk, None)]
    ports += [(port, Value.cast(getattr(unit, port)), None) for port in unit.signature.members]
    return rtlil.convert(m, name, library, ports=ports, emit_src=False).replace("attribute \\top 1\n", "")
