"""Which cell each file of a folder belongs to, by the names of folders and files or by barcodes."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from itertools import takewhile
from pathlib import PurePosixPath
from typing import NamedTuple

MOST_WORDS = 4  # of a file's name that a rule may take
LONGEST_ID = 100
_SEPARATOR = r"[\s_.-]"
# Words that say what was done or when, and not to which cell.
_WORDS = (
    f"rpt|check{_SEPARATOR}?ups?|week|wk|day|month|cycl(?:e|es|ing)|cyc|part|formation|eis|hppc|ocv|gitt|"
    "age?ing|calendar|capacity|pulses?|channel|ch|data|raw|exports?|files|results|initial|final|bol|eol|"
    "impedance|characteri[sz]ation|timeseries|arbin|basytec|biologic|bitrode|digatron|gamry|maccor|neware|"
    "cont(?:inued)?|restart(?:ed)?|resumed?"
)
_OCCASION = rf"(?:{_WORDS})(?:{_SEPARATOR}?\d+)?"
_YEAR_FIRST = rf"(?:19|20)\d\d{_SEPARATOR}?[01]\d{_SEPARATOR}?[0-3]\d(?:(?:T|{_SEPARATOR})\d[\d_.-]*)?"
_YEAR_LAST = rf"[0-3]?\d{_SEPARATOR}[0-3]?\d{_SEPARATOR}(?:\d\d){{1,2}}"
_DATE = f"(?:{_YEAR_FIRST}|{_YEAR_LAST})"
_MONTH_NAME = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|"
    "oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_MONTH = rf"(?:\d{{1,4}}{_SEPARATOR}?)?(?:{_MONTH_NAME})(?:{_SEPARATOR}?20\d\d)?|20\d\d{_SEPARATOR}[01]\d"
_TEMPERATURE = rf"-?\d+{_SEPARATOR}?(?:°|deg)?c"
_NO_CELL = re.compile(rf"(?i)(?:(?>{_OCCASION}|{_DATE}|{_MONTH}|{_TEMPERATURE}){_SEPARATOR}*+){{1,6}}")
_GROUP = re.compile(rf"(?i)(?:batch|lot|group)(?:{_SEPARATOR}?\w{{1,3}})?")
_FROM_OCCASION = re.compile(rf"(?i){_SEPARATOR}+{_OCCASION}(?:{_SEPARATOR}.*)?$")
_AT_THE_END = re.compile(rf"(?i)(?:{_SEPARATOR}+{_DATE})?(?:\s*\(\d+\))?$")
_OF_EC_LAB = re.compile(r"(?:_\d\d_[A-Za-z]{2,6})?_C[A-Z]?\d{1,2}$")  # technique and channel
_OF_NEWARE = re.compile(r"(?i)^(.+(?:-\d+){2})-\d+\.ndax?$")  # device, unit and channel; then the test
_NUMBERED_CELL = re.compile(rf"(?i)(?<![a-z])(?:cell|battery|sample){_SEPARATOR}?0*(\d+)")
_CHANNEL = re.compile(rf"(?i)(?<![a-z])(?:channel|chan|ch){_SEPARATOR}?\d+|\.\d{{3}}$")
_LAST_WORD = re.compile(rf"(?<=[^\s_.-]){_SEPARATOR}+[^\s_.-]+$")
_AT_THE_START = re.compile(rf"(?i)^(?:(?:{_OCCASION}|{_DATE}){_SEPARATOR}+){{1,3}}")


class Entry(NamedTuple):
    path: str
    barcode: str = ""

    @property
    def folders(self) -> tuple[str, ...]:
        return PurePosixPath(self.path).parts[:-1]

    @property
    def name(self) -> str:
        return PurePosixPath(self.path.removesuffix(".gz")).name

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem


class Guess(NamedTuple):
    cell: str  # empty where the rule finds none
    group: str = ""  # the folder above the cell's, where those differ


class Rule(NamedTuple):
    key: str
    label: str
    guess: Callable[[Entry], Guess]

    def sort(self, entries: Sequence[Entry]) -> dict[str, Guess]:
        """By path."""
        guesses = {entry.path: self.guess(entry) for entry in entries}
        return {
            path: Guess(one.cell.strip()[:LONGEST_ID], one.group[:LONGEST_ID])
            for path, one in guesses.items()
        }


def rules_for(entries: Sequence[Entry], known: Collection[str] = ()) -> list[Rule]:
    """All that could apply, the likeliest first. `known` are the IDs of the project's cells."""
    depth = max((len(entry.folders) for entry in entries), default=0)
    folders = [_by_folder(entries, level) for level in reversed(range(depth))]
    name = Rule(
        "name", "File name, without dates and words such as RPT or week", _in_groups(entries, _by_name)
    )
    shorter = Rule(
        "shorter", "File name, also without its last word or number", _in_groups(entries, _by_shorter_name)
    )
    anywhere = Rule("anywhere", "File name, whichever folder the file is in", _by_name)
    whole = Rule("file", "Whole file name: one cell for each file", _in_groups(entries, _by_whole_name))
    barcode = Rule("barcode", "Barcode in the file's header", lambda entry: Guess(entry.barcode))
    words = [
        Rule(
            f"words-{count}",
            f"First {count} words of the file name" if count > 1 else "First word of the file name",
            partial(_by_words, count),
        )
        for count in range(1, min(max((len(_words(entry)) for entry in entries), default=0), MOST_WORDS) + 1)
    ]
    by_id = {label.casefold(): label for label in known}
    existing = [
        Rule("known", "ID of a cell of the project, anywhere in the path", partial(_by_known_id, by_id))
    ]
    rules = [*(existing if by_id else ()), *folders, barcode, name, whole, shorter, anywhere, *words]
    return sorted(rules, key=lambda rule: _doubt(rule, entries))


def rivals_among(rules: Sequence[Rule], entries: Sequence[Entry]) -> list[Rule]:
    """The likeliest rule and those that group the files otherwise, but as plausibly. Empty if there are none.

    No name tells whether A1_001 and A1_002 are two cells or two files of one.
    """
    likeliest, by_key = rules[0], {rule.key: rule for rule in rules}
    groups = _groups_by(likeliest, entries)
    depth = max((len(entry.folders) for entry in entries), default=0)
    is_by_folder = likeliest.key.startswith("folder")
    if is_by_folder and groups != _groups_by(by_key["name"], entries):
        keys = ["anywhere", "name"]
    elif is_by_folder or likeliest.key in ("known", "barcode"):
        keys = []
    else:
        keys = ["anywhere"]
        is_each_alone = len(groups) == len(entries)
        if is_each_alone:
            keys.append("shorter")
        if is_each_alone and "words-1" in by_key and len(_groups_by(by_key["words-1"], entries)) > 1:
            keys.append("words-1")
        # Names without a number may as well say what was done to the folder's cell.
        if is_each_alone or not all(re.search(r"\d", cell) for cell in _files_by_cell(likeliest, entries)):
            keys.append(f"folder-{depth}")
    found = {groups: likeliest}
    for rule in (by_key[key] for key in keys if key in by_key):
        if _is_plausible(rule, entries):
            found.setdefault(_groups_by(rule, entries), rule)
    return list(found.values()) if len(found) > 1 else []


def _groups_by(rule: Rule, entries: Sequence[Entry]) -> frozenset[frozenset[Entry]]:
    return frozenset(map(frozenset, _files_by_cell(rule, entries).values()))


def _files_by_cell(rule: Rule, entries: Sequence[Entry]) -> dict[str, list[Entry]]:
    guesses, together = rule.sort(entries), defaultdict(list)
    for entry in entries:
        together[guesses[entry.path].cell].append(entry)
    return together


def _is_plausible(rule: Rule, entries: Sequence[Entry]) -> bool:
    return all(
        cell and not (_NO_CELL.fullmatch(cell) or of_different_cells(own))
        for cell, own in _files_by_cell(rule, entries).items()
    )


def _doubt(rule: Rule, entries: Sequence[Entry]) -> tuple[bool, ...]:
    together = _files_by_cell(rule, entries)
    names = set(together) - {""}
    return (
        len(together.get("", ())) > len(entries) / 10,
        rule.key not in ("known", "barcode") and any(map(of_different_cells, together.values())),
        rule.key.startswith(("words", "shorter", "anywhere")),
        rule.key == "file",
        rule.key != "known" and any(_NO_CELL.fullmatch(name) for name in names),
        rule.key.startswith("folder") and any(_GROUP.fullmatch(name) for name in names),
        # One folder of files: their names decide, unless each would then be a cell of its own.
        rule.key.startswith("folder") and len(names) == 1 and _names_show_cells(entries),
    )


def of_different_cells(entries: Sequence[Entry]) -> tuple[Entry, Entry] | None:
    """Two files whose names give different cell numbers, or differ only in their channel."""
    seen: dict[str, tuple[str, Entry]] = {}
    for entry in entries:
        if numbered := _NUMBERED_CELL.search(entry.stem):
            common, own = "", numbered[1]
        elif neware := _OF_NEWARE.match(entry.name):
            common, own = str(entry.folders), neware[1]
        elif channels := _CHANNEL.findall(entry.name):
            common, own = str((entry.folders, _CHANNEL.sub("", entry.name))), str(channels)
        else:
            continue
        if (first := seen.setdefault(common, (own, entry)))[0] != own:
            return first[1], entry
    return None


def _in_groups(entries: Sequence[Entry], by_name: Callable[[Entry], Guess]) -> Callable[[Entry], Guess]:
    """Folders that name neither an occasion nor the cell are groups, and one name in two is two cells."""

    def group_of(entry: Entry) -> str:
        kept = [one for one in entry.folders[shared:] if not _is_occasion(one)]
        return kept[-1] if kept and kept[-1].casefold() not in entry.stem.casefold() else ""

    levels = zip(*(entry.folders for entry in entries), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    pairs = {(by_name(entry).cell.casefold(), group_of(entry)) for entry in entries}
    repeats = len({cell for cell, _ in pairs}) < len(pairs)

    def guess(entry: Entry) -> Guess:
        cell, group = by_name(entry).cell, group_of(entry)
        return Guess(f"{group}-{cell}" if group and repeats and not _NO_CELL.fullmatch(cell) else cell, group)

    return guess


def _is_occasion(folder: str) -> bool:
    return bool(_NO_CELL.fullmatch(folder)) and not re.fullmatch(_TEMPERATURE, folder, re.IGNORECASE)


def _names_show_cells(entries: Sequence[Entry]) -> bool:
    names = {guess.cell for guess in map(_in_groups(entries, _by_name), entries)}
    folders = {folder.casefold() for entry in entries for folder in entry.folders[-1:]}
    after_folder = all(_by_name(entry).cell.casefold().startswith(tuple(folders)) for entry in entries)
    return len(names) > 1 and not after_folder and not any(_NO_CELL.fullmatch(name) for name in names)


def _by_folder(entries: Sequence[Entry], level: int) -> Rule:
    own = {entry.folders[: level + 1] for entry in entries if len(entry.folders) > level}
    has_groups = len({folders[:-1] for folders in own}) > 1
    repeats = len({folders[-1].casefold() for folders in own}) < len(own)
    # Week 1 and week 2 may each have a folder for the same cell; 25 °C and 45 °C have different cells.
    over_time = has_groups and all(_is_occasion(one[-2]) for one in own)

    def guess(entry: Entry) -> Guess:
        if len(entry.folders) <= level:
            return Guess("")
        cell = entry.folders[level]
        group = entry.folders[level - 1] if has_groups and not over_time else ""
        return Guess(f"{group}-{cell}" if group and repeats and not _NO_CELL.fullmatch(cell) else cell, group)

    examples = ", ".join(sorted({folders[-1] for folders in own})[:2])
    return Rule(f"folder-{level + 1}", f"Folder name, such as {examples[:80]}", guess)


def _by_name(entry: Entry) -> Guess:
    if _NO_CELL.fullmatch(entry.stem):
        return Guess(entry.stem)
    if neware := _OF_NEWARE.match(entry.name):
        return Guess(neware[1])
    whole = _AT_THE_START.sub("", _OF_EC_LAB.sub("", entry.stem) if ".mp" in entry.name else entry.stem)
    name = _AT_THE_END.sub("", _FROM_OCCASION.sub("", whole), count=1) or entry.stem
    if (numbered := _NUMBERED_CELL.search(whole)) and numbered.start() >= len(name):
        name = f"{name}_{numbered[0]}"
    return Guess(name)


def _by_shorter_name(entry: Entry) -> Guess:
    return Guess(_LAST_WORD.sub("", _by_name(entry).cell))


def _by_whole_name(entry: Entry) -> Guess:
    """Maccor gives the channel as the ending."""
    return Guess(entry.name if entry.name.rpartition(".")[2].isdecimal() else entry.stem)


def _words(entry: Entry) -> list[re.Match[str]]:
    return list(re.finditer(r"[^\s_.-]+", entry.stem))


def _by_words(count: int, entry: Entry) -> Guess:
    words = _words(entry)[:count]
    return Guess(entry.stem[: words[-1].end()] if words else "")


def _by_known_id(by_id: Mapping[str, str], entry: Entry) -> Guess:
    """The longest that stands as whole words. A bare number counts only as a whole name."""
    found = [entry.barcode.casefold()]
    for name in (entry.stem, *entry.folders):
        words = list(re.finditer(r"[^\s_.-]+", name := name.casefold()))
        spans = (
            name[first.start() : last.end()] for k, first in enumerate(words) for last in words[k : k + 8]
        )
        found += [name, *(span for span in spans if not span.isdecimal())]
    matches = {by_id[text] for text in found if text in by_id}
    longest = max(matches, key=len, default="")
    return Guess(longest if all(match.casefold() in longest.casefold() for match in matches) else "")
