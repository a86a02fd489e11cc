"""How the placer's inner loops are compiled."""

from typing import Any

from numba import njit

from treeldpc.common.numba_cache import cached_njit

_INLINED: dict[str, Any] = {"forceinline": True, "error_model": "numpy", "_nrt": False}  # these allocate nothing

kernel: Any = cached_njit(error_model="numpy", fastmath={"contract", "arcp", "reassoc", "nsz"})
inlined: Any = njit(**_INLINED)
