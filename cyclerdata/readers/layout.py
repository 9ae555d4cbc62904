"""The declaration of a format, and the search for its columns among a table's headings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from cyclerdata.tables.headings import Heading, key_of
from cyclerdata.units import canonical, is_unit

# What a column can be, and the quantity that it measures. Earlier roles choose their column first.
QUANTITIES: dict[str, str | None] = {
    "step": None,
    "cycle": None,
    "state": None,  # charge, discharge or rest
    "time": "time",  # since the test began
    "step_time": "time",
    "clock": None,  # date and time of day
    "voltage": "voltage",
    "current": "current",
    "charged": "charge",  # counts charging only
    "discharged": "charge",
    "net_charge": "charge",  # rises in one direction and falls in the other
    "capacity": "charge",  # counts whichever way the current flows
    "energy": "energy",  # goes with the first of the counters above
    "power": "power",
    "mean_voltage": "voltage",  # of a whole step, in a table that has one row for each
    "sweep": None,  # of a spectrum, where its frequency may turn round within one
    "frequency": "frequency",
    "minus_im": "impedance",
    "re": "impedance",
    "im": "impedance",
    "modulus": "impedance",
    "minus_phase": "angle",
    "phase": "angle",
}

# Understood in every format, after the format's own names.
COMMON_NAMES = {
    "step": "Step; Step Index; Step Number; Step No; Step ID; Step Count",
    "cycle": "Cycle; Cycle Index; Cycle Number; Cycle No; Cycle ID; Cycle Count; Cyc",
    "state": "State; Status; Mode; Step Type; Step Name; MD",
    "time": "Test Time; Total Time; Elapsed Time; Run Time; Running Time; Time Elapsed; Time; Elapsed; t; "
    "Relative Time; Zeit; Temps; Tiempo; Seconds [s]; Minutes [min]; Hours [h]",
    "step_time": "Step Time",
    "clock": "Date Time; Date and Time; Time Stamp; Unix Time; Real Time; Absolute Time; System Time; "
    "Date; Datum",
    "voltage": "Voltage; Cell Voltage; Terminal Voltage; Battery Voltage; Voltage Measured; Potential; "
    "U; V; E; Ecell; Ewe; Vcell; Ucell; Volt; Volts [V]; WE(1).Potential; Spannung; Tension; 电压",
    "current": "Current; Cell Current; Battery Current; Current Measured; I; Icell; Amps [A]; Strom; "
    "WE(1).Current; Courant; 电流",
    "charged": "Charge Capacity; Charging Capacity",
    "discharged": "Discharge Capacity; Discharging Capacity",
    "energy": "Charge Energy; Charging Energy",
    "power": "Power; P",
    "frequency": "Frequency; Freq; f; Frequenz; Act Freq; Actual Frequency; 频率",
    "minus_im": "-Im(Z); -Z''; -Zimag; -Zim; -Im; -Imag; -Z Imaginary; -Z2; -Z Img; -Imaginary; Minus Im Z; "
    "Neg Im Z; Neg Z''; Neg Zimag; Neg Zim",
    "re": "Re(Z); Z'; Zreal; Zre; Re; Real; Real Z; Real Part; Z1; Real Impedance; Impedance Real",
    "im": "Im(Z); Z''; Zimag; Zimg; Zim; Im; Imag; Imag Z; Imaginary; Z Imaginary; Imaginary Part; Z2; "
    "Imaginary Impedance; Impedance Imag",
    "modulus": "|Z|; Z; Zmod; Z Mag; Magnitude; Modulus; Impedance; Abs(Z); Mod Z; Z Abs; Betrag; "
    "Impedance Modulus; Impedance Magnitude",
    "minus_phase": "-Phase; -Phase(Z); -Zphz; -Phase Angle; -Phi; -Theta; Neg Phase; Negative Phase; "
    "Minus Phase",
    "phase": "Phase; Phase(Z); Zphz; Phase Angle; Z Phase; Phi; Theta; Angle; Arg(Z); Phase Shift",
}


@dataclass(frozen=True)
class Layout:
    """Names are separated by ";" and compared without case, spaces or punctuation.

    A unit in square brackets, as in "Amps [A]", applies where the file's heading names none.
    """

    name: str
    label: str
    # Each is a set of names that no other format has together.
    signatures: tuple[str, ...]
    # By role, best first.
    columns: Mapping[str, str] = field(default_factory=dict)
    # None where the format has no convention, so that the data must show it.
    discharge_sign: Literal["positive", "negative"] | None = "negative"
    # A pattern for the headings of auxiliary channels. Temperatures, pressures and forces need none.
    auxiliary: str = ""
    # Words in the state column, beyond the usual ones, that mean "charge", "discharge" or "rest".
    states: Mapping[str, str] = field(default_factory=dict)
    # Whether dates in the header have the month first, whatever the PC's locale.
    month_first: bool = False
    # What is assumed of every such file, for its warnings.
    remark: str = ""
    # Of a resistance column whose heading names no unit.
    resistance_unit: str = ""
    # Whether the current always has a sign, as a potentiostat's does.
    signed: bool = False

    def matches(self, headings: Sequence[Heading]) -> bool:
        keys = {heading.key for heading in headings} | {heading.whole_key for heading in headings}
        return any(all(key_of(name) in keys for name in names.split(";")) for names in self.signatures)


@dataclass(frozen=True)
class Column:
    index: int
    unit: str  # as `units.canonical` spells it; empty where none is stated or known


def find_columns(layout: Layout, headings: Sequence[Heading]) -> dict[str, Column]:
    """The column of each role that is present. No column has two roles."""
    found: dict[str, Column] = {}
    free = dict(enumerate(headings))
    for names_by_role in (layout.columns, COMMON_NAMES):
        for role, quantity in QUANTITIES.items():
            if role not in found and (column := _find(names_by_role.get(role, ""), quantity, free)):
                found[role] = column
                del free[column.index]
    return found


def find_column(headings: Sequence[Heading], names: str, quantity: str | None) -> Column | None:
    """The first column that has one of these names, written as in a `Layout`."""
    return _find(names, quantity, dict(enumerate(headings)))


def _find(names: str, quantity: str | None, free: Mapping[int, Heading]) -> Column | None:
    # Of two columns with one name, a measurement takes the one that states its unit.
    candidates = sorted(free.items(), key=lambda item: bool(quantity) and not item[1].unit)
    for key, default_unit in _keys_and_units(names):
        for index, heading in candidates:
            if key in (heading.key, heading.whole_key):
                unit = _unit(heading, quantity, default_unit, whole=key != heading.key)
                if unit is not None:
                    return Column(index, unit)
    return None


@lru_cache(maxsize=1024)
def _keys_and_units(names: str) -> list[tuple[str, str]]:
    parts = (name.strip(" ]").partition(" [") for name in names.split(";") if name)
    return [(key_of(name), unit) for name, _, unit in parts]


def _unit(heading: Heading, quantity: str | None, default: str, *, whole: bool) -> str | None:
    """None where the heading's unit shows that it is some other column, as mAh/g is no charge."""
    if whole or heading.unit in ("", "EIS"):  # Digatron writes "EIS" in place of the unit
        return default
    if quantity is None:
        is_duration = heading.key == "step" and (is_unit(heading.unit) or ":" in heading.unit)
        return None if is_duration else ""
    if quantity == "time" and re.search(r"(?i):|hh|yy|utc", heading.unit):
        return ""
    return canonical(heading.unit, quantity)
