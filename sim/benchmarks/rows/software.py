"""The time and memory that commands take."""

from .row import Goal, Kind, Row, megabytes, seconds

ROWS = (
    Row("gen", Kind.COMMAND, "gen type2_l3_p2s4", (seconds(10),)),
    Row("gen-large", Kind.COMMAND, "gen type1b_p7s2", (seconds(60), megabytes(2000))),
    Row("gen-longest", Kind.COMMAND, "gen type1b_p2s7", (seconds(300), megabytes(4000))),
    Row("cosim", Kind.COMMAND, "cosim core --frames 1000", (seconds(180),), before="gen type2_l3_p2s4 -o core"),
    Row("info", Kind.COMMAND, "info type1b_p7s2", (seconds(5),)),
    Row("info-large", Kind.COMMAND, "info type1b_p2s7", (seconds(60), megabytes(1000))),
    Row(
        "monte-carlo",
        Kind.MONTE_CARLO,
        "ber type2_l3_p2s4 --ebn0 3.5 --max-iterations 15",
        (
            Goal("speedup", "times the `ldpc` package", 25),
            Goal("scaling", "times as fast on two workers", 1.7),
            Goal("peak_megabytes", "MB a worker", most=500),
        ),
    ),
    Row("monte-carlo-wifi", Kind.MONTE_CARLO, "ber wifi_n648_r12 --ebn0 2.5 --max-iterations 15"),
)
