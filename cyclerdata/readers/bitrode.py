"""Bitrode VisuaLCN exports."""

from cyclerdata.readers.layout import Layout

BITRODE = Layout(
    name="bitrode",
    label="Bitrode",
    signatures=(
        "Exclude; Loop",
        "Loop; Step Time; Mode",
        "Loop Counter #1",
        "Data Acquisition Flag",
        "Total Time; Amp-Hours",
    ),
    columns={
        "time": "Total Time [s]; Time [s]",
        "step_time": "Step Time [s]",
        "voltage": "Voltage [V]; Instantaneous Volts [V]",
        "current": "Current [A]; Instantaneous Amps [A]",
        "net_charge": "Amp-Hours [Ah]; Capacity [Ah]",
        "energy": "Watt-Hours [Wh]; Energy [Wh]",
        "power": "Power [W]",
    },
    auxiliary=r"cell voltage|temperature|pressure",
    states={"lchr": "charge", "lrchr": "charge", "ldch": "discharge", "lrdch": "discharge"},
)
