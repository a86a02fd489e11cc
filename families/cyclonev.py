"""Altera's Cyclone V, for size only. A LUT is an ALUT, of which an ALM has two, and a block RAM is an M10K."""

from treeldpc.common.integers import ceil_div

from .family import CountedFamily, Device, Fabric
from .resources import Resources

_NAME = "cyclonev"


def _registers(depth: int, width: int) -> Resources | None:
    """Yosys cannot give an MLAB initial values, so small memories are flip-flops and multiplexers."""
    return Resources(ceil_div(depth * width, 2), depth * width + width) if depth <= 32 else None


FAMILY = CountedFamily(
    name=_NAME,
    title="Cyclone V",
    devices={"5CSEBA6": Device(_NAME, "", Resources(83_820, 167_640, 553), 150)},
    fabric=Fabric(
        block_shapes=((256, 40), (512, 20), (1024, 10), (2048, 5), (4096, 2), (8192, 1)),
        small_memory=_registers,
        lut_queue_depth=0,
        luts_per_lone_ff=0,
        adder_overhead=2,
        carry_entry=1,
        fill=0.8,
        tester_fill=0.85,
        link=Resources(),
        lut_scale=1.15,
    ),
    synthesis="synth_intel_alm -family cyclonev -noiopad -noclkbuf -nodsp",
    cells={
        r"MISTRAL_(ALUT\w+|NOT|MLAB)": Resources(luts=1),
        r"MISTRAL_FF": Resources(ffs=1),
        r"MISTRAL_M10K": Resources(brams=1),
    },
)
