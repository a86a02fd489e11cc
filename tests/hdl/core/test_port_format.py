"""The benches' own description of the ports, against frames that are worked out by hand from docs/core.md."""

import numpy as np
import pytest

from treeldpc.boards import design_decoder
from treeldpc.codes import Code, load_code
from treeldpc.common import BadInput
from treeldpc.golden import Arithmetic, Design, Schedule
from treeldpc.hdl.blueprint import Blueprint, Shape
from treeldpc.hdl.core.port_format import Ports

CODE = Code.from_rows([[0, 1], [1, 2]] * 9, 3)


def ports_of(field=2, **options):
    design = Design(CODE, Arithmetic(4, 3, 1, 1, field=field), Schedule.flooding(CODE), 5)
    return Ports(Blueprint(design, Shape("folded", 1, beat=2), **options))


def test_a_symbol_comes_in_as_a_byte_for_each_value_but_one_and_leaves_as_a_byte():
    ports, llrs = ports_of(field=3), np.array([[[1, 2], [3, -4], [5, 6]]], np.int8)
    assert ports.inputs(llrs, spare=9).tolist() == [[[1, 2, 3, 252], [5, 6, 9, 9]]]
    assert ports.outputs({"bits": np.array([[2, 0, 1]], np.uint8)}).tolist() == [[[2, 0], [1, 0]]]
    assert (ports.user_bits, ports.in_beats, ports.out_beats) == (8, 2, 2)


def test_soft_values_leave_as_signed_bytes():
    ports, values = ports_of(output="extrinsic"), np.array([[-127, 0, 5]], np.int8)
    frames = ports.outputs({"extrinsics": values, "posteriors": -values})
    assert frames.tolist() == [[[0x81, 0], [5, 0]]]
    assert ports.unpacked(frames).tolist() == values.tolist()


def test_a_syndrome_follows_in_beats_of_its_own_and_a_short_frame_is_filled_with_zeros():
    ports, syndrome = ports_of(syndrome_input=True), np.isin(np.arange(18), [0, 9, 17]).astype(np.uint8)
    frames = ports.inputs(np.array([[1, 2, -3]], np.int8), syndrome, spare=0xF0)
    assert frames.tolist() == [[[1, 2], [253, 0xF0], [1, 2], [0xF2, 0xF0]]]
    llrs, syndromes = ports.understood([frames.tobytes()[:length] for length in (2, 6)] + [frames.tobytes() * 2])
    assert llrs.tolist() == [[1, 2, 0], [1, 2, -3], [1, 2, -3]]
    assert [np.flatnonzero(each).tolist() for each in syndromes] == [[], [0, 9], [0, 9, 17]]


def test_the_status_and_the_options():
    results = {"iterations": np.array([3, 0]), "converged": np.array([False, True]), "settled": np.array([False, True])}
    assert ports_of().statuses(results).tolist() == [3, 0x280]
    assert ports_of().users([0, 5], [True, False]).tolist() == [0, 0x85]
    with pytest.raises(BadInput, match="no code number 1"):
        Ports(ports_of().blueprint, 1)


def test_each_of_several_codes_has_frames_of_its_own():
    blueprint = design_decoder(load_code("nr_bg2_z2"), also=["nr_bg2_z4"], lanes=2, beat=4)
    whole, cut = Ports.largest(blueprint), Ports(blueprint, 1, rows=5)
    assert (whole.number, whole.user_bits, whole.in_beats, cut.in_beats, cut.out_beats) == (1, 24, 52, 15, 15)
    assert cut.users(3, False) == 0x050183
