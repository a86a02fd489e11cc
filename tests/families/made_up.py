"""A family that shares no name, cell or option with a real one. test_new_family.py runs this with stand-in tools."""

import json
from pathlib import Path

from treeldpc.families import FAMILIES
from treeldpc.families.fabric import BlockShape, Fabric, Resources, parse_table
from treeldpc.families.family import Device, Pll, PllSetting, Rating, Ratings, RoutedFamily, Tools

TABLE = 'like = "ecp5"\ncore.lut_scale = 2\nfolded_clock = { short_period = 0.54, long_period = 0.54 }'

FAMILIES["quartz"] = RoutedFamily(
    name="quartz",
    title="Quartz",
    devices={"QZ9-C6/I5": Device("quartz", "QZ9", Resources(20_000, 20_000, 40), 80)},
    fabric=Fabric(parse_table(TABLE), (BlockShape(1024, 16), BlockShape(4096, 4)), lambda _depth, _width: None),
    synthesis="synth_quartz",
    package_names={},
    io_standards=(),
    tools=Tools(
        script="{synthesis} -top {top}; flatten; write_json {output}",
        nextpnr="nextpnr-quartz",
        device_options=lambda device, _package, _grade: ["--device", device.option],
        pins_options=lambda file: ["--vopt", f"cst={file}"] if file else [],
        constraints=lambda pins, _oscillator, _core: [f"IO_LOC {pin.port} {pin.site};" for pin in pins],
        usage=lambda cells, _log: Resources(cells["LUT"] + cells["ALU"], cells["DFF"]),
        outputs={"--write": "routed.config"},
        packer="quartz-pack",
        packer_arguments=lambda part, configuration, bitstream: ["-d", part, "-o", bitstream, configuration],
        bitstream_suffix=".fs",
        loads_sram=True,
        routed_verilog=lambda *_: "",
    ),
    pll=Pll(
        range_mhz=(20, 200),
        fastest_input_mhz=100,
        settings=lambda mhz: (PllSetting(mhz * times, {"TIMES": times}) for times in range(1, 9)),
        verilog=lambda _on_pad: "  QPLL #({parameters}) pll (clk, board_clk, {core_clk}, locked);\n",
        model="",
        retuned=lambda _folder, _options, _old, new: str(new.parameters),
    ),
    ratings=lambda _part, _grade: Ratings(Rating(120, "clock tree"), lambda _cell: {}),
)


def main():
    from treeldpc.boards import design_decoder, find_board
    from treeldpc.boards.flow.bitstream import build_bitstream
    from treeldpc.codes import load_code
    from treeldpc.hdl.output.generate import write_folder
    from treeldpc.hdl.plan.forecast import estimate_of

    code, found = load_code("type2_l3_p2s2"), {}
    widths = {"llr_bits": 4, "message_bits": 3, "llr_scale": 1, "scale": 0.75}
    for arch in ("parallel", "ring", "block", "folded"):
        lanes = None if arch == "parallel" else 1
        blueprint = design_decoder(code, board="mine.toml", arch=arch, lanes=lanes, **widths)
        own, usual = (estimate_of(blueprint, family) for family in (blueprint.target.family, "ecp5"))
        found[arch] = own.resources.luts / usual.resources.luts, own.clock_factor / usual.clock_factor
    write_folder(blueprint, Path("core"))
    found["figures"] = build_bitstream(Path("core"), blueprint, find_board("mine.toml"), tester=False).figures
    found["bare"] = find_board("qz9-c6/i5").name
    print(json.dumps(found))


main()
