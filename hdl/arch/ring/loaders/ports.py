"""The ports of every loader's hardware."""

from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from treeldpc.hdl.lib.words import REQUEST, words

from .loader import Loader


class LoaderPorts(wiring.Component):
    """While `waiting`, a pulse on `start` takes the frame and its `request`.

    `go` pulses in the clock before the frame's first step begins. `load`, `llrs` and `absent` are for the datapath.
    """

    def __init__(self, loader: Loader) -> None:
        self._loader = loader
        inlets = len(loader.inlets.places)
        super().__init__(
            {
                "i": In(words(loader.width, loader.bits, REQUEST)),
                "waiting": Out(1),
                "request": Out(REQUEST),
                "start": In(1),
                "go": Out(1),
                "load": Out(1),
                "llrs": Out(inlets * loader.bits),
                "absent": Out(inlets),
            }
        )
