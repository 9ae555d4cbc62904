"""Time series from batteryarchive.org."""

from cyclerdata.readers.layout import Layout

BATTERY_ARCHIVE = Layout(
    name="batteryarchive",
    label="Battery Archive",
    signatures=("Test_Time; Environment_Temperature; Cell_Temperature",),
)
