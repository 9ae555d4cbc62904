"""The words that cyclers use for charge, discharge and rest."""

import re
from collections.abc import Mapping

import numpy as np
import polars as pl

# The codes of charge and discharge are the sign of their current.
CODES = {"charge": -1, "rest": 0, "discharge": 1, "active": 2}
_MODE = r"(?:c[cvpr]|cccv|cpcv|constant(?:current|voltage|power))?"
_WORDS = {
    "discharge": re.compile(rf"d|{_MODE}(?:dchg|dch|dis|dsch|dischg|discharge|discharging){_MODE}|entladen"),
    "charge": re.compile(rf"c|{_MODE}(?:chg|chrg|cha|charge|charging){_MODE}|laden"),
    "rest": re.compile(r"r|rest|pause|ocv|idle|wait|opencircuit"),
}


def state_code(word: str, own_words: Mapping[str, str]) -> int | None:
    key = re.sub(r"[\W_]", "", word.lower().removesuffix(".0"))
    state = own_words.get(key) or next((state for state, words in _WORDS.items() if words.fullmatch(key)), "")
    return CODES.get(state)


def parse_states(cells: pl.Series, own_words: Mapping[str, str]) -> pl.Series:
    """Null where the word says nothing about the current, as Maccor's "O" for the end of a test."""
    runs = cells.rle().struct.unnest()
    words = runs["value"].to_list()
    codes = {word: state_code(word or "", own_words) for word in set(words)}
    states = np.array([codes[word] for word in words], dtype=np.float32)
    return pl.Series(np.repeat(states, runs["len"].to_numpy()), nan_to_null=True).cast(pl.Int8)
