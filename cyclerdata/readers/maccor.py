"""Maccor text exports and impedance sweeps."""

from cyclerdata.readers.layout import Layout

MACCOR = Layout(
    name="maccor",
    label="Maccor",
    signatures=("Rec; Step", "Cyc; Step; Amps", "DPt Time; Step", "MD; ES", "State; ES", "Z''(b); Z-Mag"),
    columns={
        "step": "Step",
        "cycle": "Cyc; Cycle; Cycle C; Cycle P",
        "time": "Test Time; Test",
        "step_time": "Step Time; Step",
        "clock": "DPt Time; DPt",
        "voltage": "Volts [V]; mVolts [mV]; Voltage [V]",
        "current": "Amps [A]; mAmps [mA]; Current [A]",
        "capacity": "Amp-hr [Ah]; mAmp-hr [mAh]; Capacity [Ah]; Cap [Ah]",
        "energy": "Watt-hr [Wh]; mWatt-hr [mWh]; Energy [Wh]; Ener [Wh]",
        "re": "Z'(a) [Ω]",
        "im": "Z''(b) [Ω]",
    },
    auxiliary=r"aux|temp|ev ?temp|ev ?hum",
)
