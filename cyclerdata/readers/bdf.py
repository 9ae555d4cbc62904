"""The Battery Data Format, by its labels ("Test Time / s") or its machine names."""

from cyclerdata.readers.layout import Layout

BDF = Layout(
    name="bdf",
    label="Battery Data Format",
    signatures=("test_time_second", "test_time_millisecond", "voltage_volt; current_ampere"),
    columns={"step": "Step Count; Step Index", "net_charge": "Net Capacity"},
    auxiliary=r".*(?:temperature|pressure)",
)
# Its labels differ from those of any other table only in their punctuation.
LABELS = [{f"test time / {unit}", "voltage / v", "current / a"} for unit in ("s", "ms")]
