"""Novonix high-precision coulometry files."""

from cyclerdata.readers.layout import Layout

NOVONIX = Layout(
    name="novonix",
    label="Novonix",
    signatures=("Run Time; Step Time; Potential", "Run Time; Circuit Temperature"),
    columns={
        "time": "Run Time [h]",
        "step_time": "Step Time [h]",
        "net_charge": "Capacity [Ah]",
        "energy": "Energy [Wh]",
    },
)
