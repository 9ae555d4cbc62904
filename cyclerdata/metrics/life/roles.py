"""Whether each cycle of a life is regular, part of a check-up, or irregular."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import polars as pl

from cyclerdata.metrics.life.conditions import SAME_DISCHARGE_END, Conditions, conditions_of, group_alike

REGULAR, CHECK_UP, IRREGULAR = "regular", "check_up", "irregular"

STRETCH, STRETCH_WITHIN = 6, 7  # this many alike, among this many in a row, are cycling
RATE_STEP = 3  # or this many in a row, where no conditions have half of the cycles
LARGE_SHARE = 0.3  # so are conditions that this share of all cycles has, as when two rates alternate
SLOW = 0.75  # of the rate of the regular cycles
DEEPER = 1.1  # of their charge
SLOW_C_RATE = 0.21  # where there are no regular cycles to compare with
MOST_IN_CHECK_UP = 8  # cycles of a file, or between two storages, that is nothing but a check-up
_BRIDGE = 2  # cycles with the regular conditions that may lie within a check-up


class CheckUp(NamedTuple):
    """Successive cycles of one run, by their places in the life."""

    first: int
    last: int
    reference_a: float | None  # the current of the discharge that gives its capacity


class Roles:
    """`cycles` are those of `life_cycles`. Nothing here depends on a protocol."""

    def __init__(self, cycles: pl.DataFrame, capacity_ah: float) -> None:
        self.cycles, self.capacity_ah = cycles, capacity_ah
        self.conditions = conditions_of(cycles)
        self.runs: list[int] = cycles["run"].to_list()
        self.has_gap: list[bool] = cycles["has_gap"].to_list()
        self.is_cut: list[bool] = (cycles["cut_off"] & ~cycles["complete"]).to_list()
        # Among cycles that are all pulses, a long charge is the exception.
        uncharged = cycles["charge_end_v"].is_null() & (cycles["pulses"] == 0) & (cycles["number"] == 1)
        doubtful = (cycles["has_gap"] | pl.Series(self.is_cut, dtype=pl.Boolean) | uncharged).to_list()
        groups = group_alike(self.conditions, doubtful)
        self.groups = [None if gap else group for group, gap in zip(groups, self.has_gap, strict=True)]

    @cached_property
    def _sessions(self) -> list[list[int]]:
        """The places of the cycles between two storages or two files."""
        sessions: list[list[int]] = []
        for place, after_storage in enumerate(self.cycles["after_storage"]):
            if after_storage or not place or self.runs[place] != self.runs[place - 1]:
                sessions.append([])
            sessions[-1].append(place)
        return sessions

    def _members(self, without: Collection[int] = ()) -> dict[int, list[int]]:
        members = defaultdict(list)
        for place, group in enumerate(self.groups):
            if group is not None and place not in without:
                members[group].append(place)
        return members

    def _cycling(self, without: Collection[int] = ()) -> list[int]:
        """The places of the cycles that have the conditions of those around them."""
        members = self._members(without)
        if not members:
            return []

        def weight(own: list[int]) -> tuple[int, bool, int]:
            return len(own), not self.conditions[own[0]].pulses, own[-1]

        main = max(members.values(), key=weight)
        is_rate_test = len(main) < sum(map(len, members.values())) / 2
        latest = max(members.values(), key=lambda own: own[-1])
        if not is_rate_test and self._is_formation(main, latest):
            main = latest
        found = set(main)
        for own in members.values():
            may_be_check_ups = _probes(self.conditions[own[0]], self.conditions[main[0]])
            is_large = len(own) >= max(STRETCH, LARGE_SHARE * (len(self.groups) - len(without)))
            if is_large and not may_be_check_ups:
                found.update(own)
            for start in range(len(own) - RATE_STEP + 1 if is_rate_test and not may_be_check_ups else 0):
                if own[start + RATE_STEP - 1] - own[start] < RATE_STEP:
                    found.update(own[start : start + RATE_STEP])
            for start in range(len(own) - STRETCH + 1):
                first, last = own[start], own[start + STRETCH - 1]
                # Files that are check-ups follow each other if the cycling's files are missing.
                is_split = may_be_check_ups and self.runs[first] != self.runs[last]
                if last - first < STRETCH_WITHIN and not is_split:
                    found.update(own[start : start + STRETCH])
        return sorted(found)

    def _is_formation(self, own: Sequence[int], following: Sequence[int]) -> bool:
        """Whether a few slow cycles opened a young test, which has now gone on to faster ones."""
        first, later = self.conditions[own[0]], self.conditions[following[0]]
        if own[-1] >= min(STRETCH - 1, following[0]) or len(following) < 2 or later.pulses:
            return False
        rates = (first.charge_a, later.charge_a), (first.discharge_a, later.discharge_a)
        return any(slow and fast and slow <= SLOW * fast for slow, fast in rates)

    @cached_property
    def check_ups(self) -> list[CheckUp]:
        """Blocks of slow cycles, of deeper cycles or of pulses, that recur."""
        sorts = self._probing()
        occasions = self._occasions(sorts)
        times = Counter(sort for own in occasions for sort in {sorts[k] for k in own if k in sorts})
        recurring = {place: sort for place, sort in sorts.items() if times[sort] > 1}
        blocks = [block for own in occasions for block in self._blocks(own, recurring)]
        return [self._check_up(block, recurring, times) for block in self._with_companions(blocks, recurring)]

    @cached_property
    def _is_only_checked(self) -> bool:
        """Whether the cell is stored, not cycled: all its records are short, and far apart."""
        is_short = all(len(own) <= MOST_IN_CHECK_UP for own in self._sessions)
        return is_short and bool(self.cycles["after_storage"][1:].any())

    def _probing(self) -> dict[int, int]:
        """The places of the cycles that may be of a check-up, each with its group, or 0 for pulses."""
        cycling, found = self._cycling(), {}
        regular, is_dated = set(cycling), not self.cycles["zero_s"].has_nulls()
        # A stored cell's most usual cycle is that of its check-up. Faster, it may as well be cycling.
        for place, (own, group) in enumerate(zip(self.conditions, self.groups, strict=True)):
            if self._is_only_checked and own.pulses and place in regular:
                found[place] = 0
            elif self._is_only_checked and is_dated and group and self._is_slow(own) and place in regular:
                found[place] = group
            elif place not in regular and cycling and (own.pulses or group):
                usual = self.conditions[_nearest(cycling, place)]
                found |= {place: 0 if own.pulses else group or 0} if _probes(own, usual) else {}
        return found

    def _is_slow(self, own: Conditions) -> bool:
        return own.discharge_a is not None and own.discharge_a <= SLOW_C_RATE * self.capacity_ah

    def _occasions(self, sorts: Mapping[int, int]) -> list[list[int]]:
        """Probing cycles that neither cycling nor storage keeps apart."""
        regular, after_storage = set(self._cycling()), self.cycles["after_storage"].to_list()
        occasions: list[list[int]] = []
        for place in sorts:
            last = occasions[-1][-1] if occasions else place
            between = sum(k in regular for k in range(last + 1, place))
            # The same sort again, after regular cycles, is the next check-up.
            allowed = 0 if occasions and sorts[place] in {sorts[k] for k in occasions[-1]} else _BRIDGE
            if not occasions or between > allowed or any(after_storage[last + 1 : place + 1]):
                occasions.append([])
            occasions[-1].append(place)
        return occasions

    def _blocks(self, occasion: Sequence[int], recurring: Collection[int]) -> Iterator[range]:
        for _, own in groupby((k for k in occasion if k in recurring), self.runs.__getitem__):
            places = list(own)
            yield range(places[0], places[-1] + 1)

    def _with_companions(self, blocks: Sequence[range], recurring: Mapping[int, int]) -> list[range]:
        """With the other cycles that go with them, such as a capacity test before the pulses."""
        regular, sizes = set(self._cycling()), Counter(self.groups)
        session_of = {place: own for own in self._sessions for place in own}
        taken = {place for block in blocks for place in block}

        def beside(block: range, way: int) -> Iterator[int]:
            place = (block[0] if way < 0 else block[-1]) + way
            while session_of.get(place) is session_of[block[0]] and not (place in regular or place in taken):
                yield place
                place += way

        near = Counter(
            self.groups[k] for k in {k for one in blocks for way in (-1, 1) for k in beside(one, way)}
        )
        recurs = Counter(
            group for one in blocks for group in {self.groups[k] for way in (-1, 1) for k in beside(one, way)}
        )
        widened = []
        for block in blocks:
            session = session_of[block[0]]
            own = [
                place
                for way in (-1, 1)
                for place in beside(block, way)
                if (group := self.groups[place]) and recurs[group] > 1 and near[group] > sizes[group] / 2
            ]
            is_alone = len(session) <= MOST_IN_CHECK_UP and taken.intersection(session) == set(block)
            has_capacity = any(recurring.get(place) for place in block)
            is_among_cycling = has_capacity and regular.intersection(session) - set(block)
            places = session if is_alone and not is_among_cycling else [*block, *own]
            widened.append(range(min(places), max(places) + 1))
            taken.update(widened[-1])
        return widened

    def _check_up(self, block: range, recurring: Mapping[int, int], times: Counter[int]) -> CheckUp:
        slow = [place for place in block if recurring.get(place)]
        counting = max(slow, key=lambda place: times[recurring[place]], default=None)
        return CheckUp(
            block[0], block[-1], None if counting is None else self.conditions[counting].discharge_a
        )

    def table(
        self, in_check_ups: Collection[int], overruled: Mapping[int, tuple[str, str]] | None = None
    ) -> pl.DataFrame:
        """role, irregular_reason, and conditions: a number that the regular cycles that are alike share.

        `in_check_ups` are places. `overruled` has a person's role and reason, by place.
        """
        cycling = self._cycling(in_check_ups)
        regular, rows = set(cycling), []
        same = {self.groups[place]: self.groups[place] for place in cycling}
        for before, place in pairwise(cycling):
            earlier, later = self.groups[before], self.groups[place]
            if same[earlier] != same[later] and self.conditions[place].carries_on(self.conditions[before]):
                same = {group: same[earlier] if one == same[later] else one for group, one in same.items()}
        for place in range(self.cycles.height):
            role = CHECK_UP if place in in_check_ups else REGULAR if place in regular else IRREGULAR
            nearest = _nearest(cycling, place) if cycling else None
            role, reason = (overruled or {}).get(place) or (
                role,
                self._why_irregular(place, nearest) if role == IRREGULAR else "",
            )
            group = 0 if nearest is None else same[self.groups[nearest]]
            rows.append((role, reason if role == IRREGULAR else "", group if role == REGULAR else None))
        schema = {"role": pl.String, "irregular_reason": pl.String, "conditions": pl.Int64}
        return pl.DataFrame(rows, schema=pl.Schema(schema), orient="row")

    def _why_irregular(self, place: int, nearest: int | None) -> str:
        if self.has_gap[place]:
            return "Records are missing within its discharge."
        if self.is_cut[place]:
            return "The records end within its discharge."
        own = self.conditions[place]
        if nearest is None:
            return "No charge before its discharge is recorded."
        found = list(own.differences(self.conditions[nearest]))[:2]
        return " ".join(found) or "Its conditions differ a little from those of the cycles around it."


def _nearest(places: Sequence[int], place: int) -> int:
    after = bisect_left(places, place)
    return min(places[max(after - 1, 0) : after + 1], key=lambda other: abs(other - place))


def _probes(own: Conditions, usual: Conditions) -> bool:
    """Whether a cycle asks more about the cell than the usual ones do. A fault asks less."""
    if own.pulses:
        return not usual.pulses or own.discharge_ah > 2 * usual.discharge_ah
    if not own.discharge_a or own.discharge_end_v is None or own.charge_end_v is None:
        return False
    if not usual.discharge_a or usual.discharge_end_v is None:
        return own.discharge_ah > 2 * usual.discharge_ah
    margin_v = SAME_DISCHARGE_END * abs(own.charge_end_v)
    lower_v, higher_v = (
        usual.discharge_end_v - own.discharge_end_v,
        own.charge_end_v - (usual.charge_end_v or 0),
    )
    is_slow = own.discharge_a <= SLOW * usual.discharge_a
    is_full = lower_v >= -margin_v or own.discharge_ah >= 0.9 * usual.discharge_ah
    is_deeper = max(lower_v, higher_v) > margin_v and own.discharge_ah >= DEEPER * usual.discharge_ah
    return (is_slow and is_full) or is_deeper
