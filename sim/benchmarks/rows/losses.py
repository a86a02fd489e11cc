"""The loss of default designs against sum-product."""

from .row import Goal, Kind, Row


def _loss(code: str, most_db: float = 0.25) -> Row:
    floor = Goal("own_floor_errors", "errors that the yardstick does not make", most=4)
    return Row(f"loss-{code}", Kind.LOSS, f"gen {code}", (Goal("deep_loss_db", "dB loss", most=most_db), floor))


ROWS = (
    _loss("type2_l3_p2s4", 0.1),
    *map(_loss, ("type2_l3_p2s3", "type1a_l5", "type1b_p2s3", "type1b_p2s4", "type2_l4_p3s1", "type2_l4_p2s2")),
    *map(_loss, ("wifi_n648_r12", "wifi_n648_r34", "wifi_n648_r56")),
)
