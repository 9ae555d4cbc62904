"""Scribner ZPlot files, and the Autolab exports that imitate them."""

from cyclerdata.readers.layout import Layout

ZPLOT = Layout(
    name="zplot",
    label="ZPlot",
    signatures=("Z'(a); Z''(b)",),
    columns={"frequency": "Freq [Hz]", "re": "Z'(a) [Ω]", "im": "Z''(b) [Ω]"},
)
