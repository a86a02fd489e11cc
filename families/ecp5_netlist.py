"""Improvements to an ECP5 netlist between Yosys and nextpnr. None of them changes what the design does."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

Cell = dict[str, Any]
Module = dict[str, Any]
Bit = int | str  # the number of a net, or "0", "1" or "x"
Readers = dict[Bit, list[tuple[str, str]]]  # the cell and the pin; a port of the module has the cell ""

_UNCONNECTED = "x"  # nextpnr needs every carry pin to be listed
_PLAIN_FLIP_FLOP = {"CLKMUX": "CLK", "LSRMUX": "LSR", "LSRMODE": "LSR", "REGSET": "RESET"}
_HALF_PINS = "ABCDS"
_ADDER = {"INIT": "1001011010101010", "INJECT1_": "NO"}  # as Yosys writes a half that adds A and B, if C is low
_LOGIC = ("LUT4", "CCU2C", "PFUMX", "L6MUX21", "DP16KD", "TRELLIS_DPR16X4", "MULT18X18D")
_HALF_PARAMETERS = {"INIT": "0" * 16, "INJECT1_": "YES"}


def improve(netlist: dict[str, Any], ram_registers: bool) -> None:
    """Change Yosys's JSON netlist in place."""
    for module in netlist["modules"].values():
        _write_normally(module)
        if ram_registers:
            _use_output_registers(module)
        _load_through_adders(module)
        _trim_carry_chains(module)


def _readers(module: Module) -> Readers:
    readers: Readers = defaultdict(list)
    for name, port in module["ports"].items():
        for bit in port["bits"]:
            readers[bit].append(("", name))
    for name, cell in module["cells"].items():
        for pin, bits in cell["connections"].items():
            if cell.get("port_directions", {}).get(pin) != "output":
                for bit in bits:
                    readers[bit].append((name, pin))
    return readers


def _bit(cell: Cell, pin: str) -> Bit:
    return cell["connections"].get(pin, [_UNCONNECTED])[0]


def _write_normally(module: Module) -> None:
    """Yosys asks for READBEFOREWRITE whenever it may, and a block RAM is rated for a slower clock in that mode.

    The mode says only what a port reads while it writes itself, so it is free on a port that does not do both.
    """
    readers = _readers(module)
    for ram in module["cells"].values():
        for port in "AB" if ram["type"] == "DP16KD" else "":
            reads = any(readers[_bit(ram, pin)] for pin in ram["connections"] if pin.startswith(f"DO{port}"))
            if f"WRITEMODE_{port}" in ram["parameters"] and not (reads and _writes(ram, port)):
                ram["parameters"][f"WRITEMODE_{port}"] = "NORMAL"


def _writes(ram: Cell, port: str) -> bool:
    return "0" not in (_bit(ram, f"WE{port}"), _bit(ram, f"CE{port}"))


def _use_output_registers(module: Module) -> None:
    """Move the flip-flops right behind a block RAM into it, which cuts its delay from about 5.8 ns to about 1."""
    cells, readers = module["cells"], _readers(module)
    merged: dict[Bit, Bit] = {}
    for ram in [cell for cell in cells.values() if cell["type"] == "DP16KD"]:
        for port, halves in _steady_ports(ram):
            outputs = [_bit(ram, pin) for pin in ram["connections"] if pin[:3] in [f"DO{half}" for half in halves]]
            behind = [(name, pin) for bit in outputs for name, pin in readers[bit]]
            if behind and all(pin == "DI" and _only_delays(cells.get(name), ram, port) for name, pin in behind):
                for half in halves:
                    ram["parameters"][f"REGMODE_{half}"] = "OUTREG"
                    ram["connections"][f"OCE{half}"] = [_bit(ram, f"CE{port}")]
                    ram["connections"][f"CLK{half}"] = [_bit(ram, f"CLK{port}")]  # a wide ROM's other half had none
                for name, _ in behind:
                    flip_flop = cells.pop(name)
                    merged[_bit(flip_flop, "Q")] = _bit(flip_flop, "DI")
    if merged:
        pins = [bits for cell in cells.values() for bits in cell["connections"].values()]
        for bits in [*pins, *(net["bits"] for net in (*module["ports"].values(), *module["netnames"].values()))]:
            bits[:] = [merged.get(bit, bit) for bit in bits]


def _steady_ports(ram: Cell) -> Iterator[tuple[str, str]]:
    """Each port that reads on rising edges and is never reset, with the halves of the block that it reads by."""
    parameters = ram["parameters"]
    wide = any(int(parameters.get(f"DATA_WIDTH_{port}", "0"), 2) == 36 for port in "AB")
    for port, halves in [("B", "AB")] if wide else [("A", "A"), ("B", "B")]:
        if _bit(ram, f"CE{port}") not in ("0", _UNCONNECTED) and all(
            _bit(ram, f"RST{half}") == "0"
            and (_bit(ram, f"CLK{half}") == _bit(ram, f"CLK{port}") or _is_idle(ram, half))
            and parameters.get(f"CLK{half}MUX") != "INV"
            and parameters.get(f"REGMODE_{half}", "NOREG") == "NOREG"
            for half in halves
        ):
            yield port, halves


def _is_idle(ram: Cell, half: str) -> bool:
    """Whether it has no clock, and would write nothing if it were given one."""
    return _bit(ram, f"CLK{half}") in ("0", _UNCONNECTED) and not _writes(ram, half)


def _only_delays(cell: Cell | None, ram: Cell, port: str) -> bool:
    """Whether it is a flip-flop with the port's clock and enable that starts at 0, and has no reset."""
    return (
        cell is not None
        and cell["type"] == "TRELLIS_FF"
        and "keep" not in cell["attributes"]
        and _bit(cell, "CLK") == _bit(ram, f"CLK{port}")
        and {"1": "1", "CE": _bit(cell, "CE")}.get(cell["parameters"].get("CEMUX", "1").strip())
        == _bit(ram, f"CE{port}")
        and _bit(cell, "LSR") == "0"
        and all(cell["parameters"].get(name, plain).strip() == plain for name, plain in _PLAIN_FLIP_FLOP.items())
    )


def _chains(module: Module, readers: Readers) -> Iterator[tuple[list[Cell], bool]]:
    """Each run of slices whose last carry nothing reads, and whether it is a whole chain."""
    slices = [cell for cell in module["cells"].values() if cell["type"] == "CCU2C"]
    driver = {_bit(cell, "COUT"): cell for cell in slices}
    for last in slices:
        if not readers[_bit(last, "COUT")]:
            chain = [last]
            while (carry := _bit(chain[0], "CIN")) in driver and len(readers[carry]) == 1:
                chain.insert(0, driver[carry])
            yield chain, carry not in driver


def _load_through_adders(module: Module) -> None:
    """An adder uses two inputs of each of its LUTs. The other two can make `load ? value : sum`, and save a LUT a bit.

    The load and the value then pass along the carry chain, so they must come straight from registers.
    """
    cells, readers = module["cells"], _readers(module)
    outputs = ((cell, pin) for cell in cells.values() if cell["type"] in _LOGIC for pin in cell["connections"])
    late = {
        bit for cell, pin in outputs if cell["port_directions"][pin] == "output" for bit in cell["connections"][pin]
    }
    late |= {bit for port in module["ports"].values() if port["direction"] == "input" for bit in port["bits"]}
    for chain, _ in list(_chains(module, readers)):
        halves = [(cell, half) for cell in chain for half in "01"]
        sums = [_bit(cell, f"S{half}") for cell, half in halves]
        behind = {total: readers[total][0][0] for total in sums if readers[total]}
        is_alone = all(len(readers[total]) == 1 and name in cells for total, name in behind.items())
        if behind and is_alone and _bit(chain[0], "CIN") == "0" and all(_adds(*each) for each in halves):
            choices = {total: _choices(cells[name], total, late) for total, name in behind.items()}
            for load in min(choices.values(), key=len):
                if all(load in each for each in choices.values()):
                    for (cell, half), total in zip(halves, sums, strict=True):
                        _take_load(cell, half, load, choices[total][load] if total in behind else "0")
                        if total in behind:
                            cell["connections"][f"S{half}"] = cells.pop(behind[total])["connections"]["Z"]
                    break


def _adds(cell: Cell, half: str) -> bool:
    is_adder = all(cell["parameters"].get(name + half, "").strip() == value for name, value in _ADDER.items())
    return is_adder and (_bit(cell, f"C{half}"), _bit(cell, f"D{half}")) == ("0", "1")


def _choices(lut: Cell, total: Bit, late: set[Bit]) -> dict[Bit, Bit]:
    """For each `load` for which the cell gives `load ? value : total`, that value. Neither may be `late`."""
    if lut["type"] != "LUT4":
        return {}
    pins, table = [_bit(lut, pin) for pin in "ABCD"], int(lut["parameters"]["INIT"], 2)
    nets: list[Bit] = [bit for bit in dict.fromkeys(pins) if isinstance(bit, int)]
    cases = [{"0": 0, "1": 1, "x": 0} | dict(zip(nets, row, strict=True)) for row in product((0, 1), repeat=len(nets))]
    given = [table >> sum(case[bit] << at for at, bit in enumerate(pins)) & 1 for case in cases]
    early: list[Bit] = [bit for bit in nets if bit not in late]
    values: list[Bit] = [*early, "0", "1"]
    return {
        load: value
        for load, value in product(early, values)
        if given == [case[value if case[load] else total] for case in cases]
    }


def _take_load(cell: Cell, half: str, load: Bit, value: Bit) -> None:
    """The half makes a carry from the four entries in which C and D are low. None of them does so during a load."""
    pins = {"A": load, "B": _bit(cell, f"A{half}"), "C": _bit(cell, f"B{half}"), "D": value}
    cell["connections"].update({pin + half: [bit] for pin, bit in pins.items()})
    entries = (d if a else b ^ c for d, c, b, a in product((1, 0), repeat=4))
    cell["parameters"][f"INIT{half}"] = "".join(map(str, entries))


def _trim_carry_chains(module: Module) -> None:
    """nextpnr adds two LUTs to lead a net into a carry chain, and two to lead one out, even if nothing reads it."""
    readers = _readers(module)
    for chain, is_whole in list(_chains(module, readers)):
        chain[-1]["connections"]["COUT"] = [_UNCONNECTED]
        if is_whole and not readers[_bit(chain[-1], "S1")]:
            _shift_up(chain)


def _shift_up(chain: list[Cell]) -> None:
    """Move every bit up by half a slice, into the spare last half, and let the first half lead the carry in."""
    halves = [(cell, half) for cell in chain for half in "01"]
    pins = [{pin: _bit(cell, pin + half) for pin in _HALF_PINS} for cell, half in halves]
    parameters = [
        {name: cell["parameters"].get(name + half, default) for name, default in _HALF_PARAMETERS.items()}
        for cell, half in halves
    ]
    # With C and D high this half does not propagate, so its carry out is its input A, whatever its carry in is.
    pins.insert(0, {"A": _bit(chain[0], "CIN"), "B": "1", "C": "1", "D": "1", "S": pins.pop()["S"]})
    parameters.insert(0, {"INIT": f"{0b1010:016b}", "INJECT1_": "NO"})
    for (cell, half), own_pins, own_parameters in zip(halves, pins, parameters[:-1], strict=True):
        cell["connections"].update({pin + half: [bit] for pin, bit in own_pins.items()})
        cell["parameters"].update({name + half: value for name, value in own_parameters.items()})
    chain[0]["connections"]["CIN"] = [_UNCONNECTED]
