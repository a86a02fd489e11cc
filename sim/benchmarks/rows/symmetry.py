"""The search for a symmetry. Each row times all of `info`, which holds the search."""

from .row import Kind, Row, seconds


def _shuffled(name: str, code: str) -> Row:
    return Row(f"search-{name}", Kind.COMMAND, "info h.alist", (seconds(30),), f"export {code} --shuffle 1 -o h.alist")


ROWS = (
    _shuffled("1057", "type2_l3_p2s5"),
    _shuffled("1023", "eg_p2s5"),
    _shuffled("1025", "type1b_p2s5"),
    _shuffled("820", "type2_l4_p3s2"),
    _shuffled("wifi-1944", "wifi_n1944_r12"),
    Row("search-random", Kind.COMMAND, "info random_n10000_m5000_s1", (seconds(2),)),
)
