"""Wrong units, either sign of current, counters that reset, and sensors that are not there."""

import polars as pl
import pytest

from cyclerdata.errors import MappingNeededError, ReadError
from cyclerdata.results import Channel
from tests.cyclerdata.exports import arbin, assert_two_cycles, maccor, plain, read, warned
from tests.cyclerdata.ideal_cell import two_cycles

RECORDS = two_cycles()
NET = pl.col("charged") - pl.col("discharged")
COUNTERS = ("Charge_Capacity(Ah)", "Discharge_Capacity(Ah)")


def test_millivolts_under_volts_are_corrected_where_the_energy_proves_it(tmp_path):
    result = read(tmp_path, maccor(RECORDS).with_columns(pl.col("Volts") * 1000))
    assert_two_cycles(result)
    assert result.warnings == ["The voltage is in mV, not V, as the energy column shows."]


def test_millivolts_under_volts_are_refused_without_proof(tmp_path):
    with pytest.raises(MappingNeededError, match="looks like millivolts"):
        read(tmp_path, arbin(RECORDS).with_columns(pl.col("Voltage(V)") * 1000))


def test_a_pack_voltage_is_not_taken_for_millivolts(tmp_path):
    result = read(tmp_path, arbin(RECORDS).with_columns(pl.col("Voltage(V)") * 200))
    assert (result.voltage_max_v, result.warnings) == (pytest.approx(820), [])


def test_ampere_hours_under_milliampere_hours_are_corrected(tmp_path):
    frame = maccor(RECORDS).with_columns(pl.col("Amps") * 1000).rename({"Amps": "mAmps", "Amp-hr": "mAmp-hr"})
    result = read(tmp_path, frame)
    assert_two_cycles(result)
    assert result.warnings == ["The charge counter is in Ah, not mAh, as the current shows."]


def test_milliamperes_under_amperes_are_corrected(tmp_path):
    result = read(tmp_path, arbin(RECORDS).with_columns(pl.col("Current(A)") * 1000))
    assert_two_cycles(result)
    assert warned(result, "The current is in mA, not A")


@pytest.mark.parametrize("sign", [1, -1])
def test_the_state_column_gives_the_direction_of_a_signed_current(tmp_path, sign):
    assert_two_cycles(read(tmp_path, maccor(RECORDS).with_columns(Amps=RECORDS["current"] * sign)))


def test_the_counters_give_the_direction_of_an_unsigned_current(tmp_path):
    result = read(tmp_path, arbin(RECORDS).with_columns(pl.col("Current(A)").abs()))
    assert_two_cycles(result)
    assert warned(result, "The current has no sign")


@pytest.mark.parametrize(("without", "proof"), [((), "by the counters"), (COUNTERS, "as the voltage shows")])
def test_a_sign_against_the_vendors_convention_is_corrected(tmp_path, without, proof):
    result = read(tmp_path, arbin(RECORDS).with_columns(-pl.col("Current(A)")).drop(without))
    assert_two_cycles(result)
    assert warned(result, f"the reverse of this format's, {proof}")


def test_an_unsigned_current_with_nothing_to_direct_it_is_refused(tmp_path):
    with pytest.raises(ReadError, match="one sign in both charge and discharge"):
        read(tmp_path, plain(RECORDS).with_columns(pl.col("Current (A)").abs()))


def test_a_state_column_that_the_voltage_contradicts_is_flagged(tmp_path):
    swapped = maccor(RECORDS).with_columns(pl.col("State").replace({"C": "D", "D": "C"}))
    assert warned(read(tmp_path, swapped), "check the leads")


@pytest.mark.parametrize(
    "counter",
    [
        lambda total: total,
        lambda total: total + 17.5,
        lambda total: -total,
        lambda total: total - total.shift(fill_value=0).first().over("step"),
        lambda total: total - total.first().over((pl.col("step") - 1) // 4),
        lambda total: total - total.first().over(pl.col("time") // 2500),
    ],
    ids=["never", "above zero", "counts down", "each step", "each cycle", "within steps"],
)
def test_counters_are_summed_by_increments_however_they_reset(tmp_path, counter):
    records = RECORDS.with_columns(counter(pl.col("charged")), counter(pl.col("discharged")))
    assert_two_cycles(read(tmp_path, arbin(records)))


@pytest.mark.parametrize("counter", [NET, NET + 0.5, -NET, pl.col("charged") + pl.col("discharged")])
def test_a_single_counter_may_be_signed_or_carry_on(tmp_path, counter):
    result = read(tmp_path, maccor(RECORDS.with_columns(step_ah=counter)))
    assert_two_cycles(result)
    assert (result.method["charge_from"], result.warnings) == ("counter", [])


@pytest.mark.parametrize(("gain", "flagged"), [(1.008, False), (1.02, True)])
def test_the_counter_is_used_and_flagged_if_one_percent_off_the_integral(tmp_path, gain, flagged):
    result = read(tmp_path, arbin(RECORDS).with_columns(pl.col(COUNTERS) * gain))
    assert result.discharge_ah == pytest.approx(4 * gain)
    assert warned(result, "but the current integrates to 4 Ah") == flagged


def test_a_dead_counter_gives_way_to_the_integral(tmp_path):
    result = read(tmp_path, arbin(RECORDS).with_columns(pl.col(COUNTERS) * 0))
    assert_two_cycles(result)
    assert warned(result, "stands still")


@pytest.mark.parametrize("without", [(), COUNTERS], ids=["counter", "step time"])
def test_the_gap_before_a_late_first_record_is_covered(tmp_path, without):
    sparse = RECORDS.filter((pl.col("current") == 0) | (pl.col("step_time") >= 900))
    result = read(tmp_path, arbin(sparse).drop(without))
    assert result.cycles["discharge_ah"].to_list() == pytest.approx([2, 2])
    assert result.steps["start_s"][1] == 600


def test_a_long_silence_under_load_is_flagged_where_no_counter_covers_it(tmp_path):
    result = read(tmp_path, plain(RECORDS.filter(~pl.col("time").is_between(1201, 2999))))
    assert warned(result, "Nothing was recorded for 1800 s in step 2")


def test_auxiliary_channels_are_kept_by_name_and_unit(tmp_path):
    sensors = {"Aux_Temperature_Chamber(K)": 333.15, "Aux_Temperature_1(F)": 86.0, "Aux_Pressure(kPa)": 101.3}
    frame = arbin(RECORDS).with_columns(pl.lit(value).alias(name) for name, value in sensors.items())
    result = read(tmp_path, frame, output=(output := tmp_path / "series.parquet"))
    assert [(channel.label, channel.unit) for channel in result.channels[2:]] == [
        ("Aux_Temperature_1", "°C"),
        ("Aux_Temperature_Chamber", "°C"),
        ("Aux_Pressure", "kPa"),
    ]
    assert pl.read_parquet(output).row(0)[3:] == pytest.approx((30, 60, 101.3))
    assert result.temperature_max_c == pytest.approx(30)


def test_placeholder_readings_become_missing_values(tmp_path):
    failing = pl.when(pl.col("Data_Point") <= 100).then(24.0).otherwise(3276.7)
    frame = arbin(RECORDS).with_columns(
        pl.lit(-2500.0).alias("Aux_Temperature_1(C)"), failing.alias("Aux_Temperature_2(C)")
    )
    result = read(tmp_path, frame, output=(output := tmp_path / "series.parquet"))
    assert result.channels[2:] == [Channel("temperature_c", "Aux_Temperature_2", "°C")]
    assert pl.read_parquet(output)["temperature_c"].to_list() == [24.0] * 100 + [None] * 481
    assert warned(result, "treated as missing in Aux_Temperature_1, Aux_Temperature_2")
