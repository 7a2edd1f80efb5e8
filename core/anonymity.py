"""Taking the patient's name and code out of text that people have typed."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations

from .clinical_words import SHORT_SIDES, UNSPACED_SIDES, is_anatomy, is_clinical, is_side
from .text import counted, one_line

# Thai, Lao, Burmese, Khmer, kana, Han and Hangul, in which a name has no space after it.
_UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005\u3040-\u30fa\u30fc-\u30ff\u3400-\u9fff"
    "\uac00-\ud7af\uf900-\ufaff\uff66-\uff9f\U00020000-\U0003ffff"
)
# Accents and vowel signs are no letters to a regular expression.
_SIGNS = "\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0dff"
_LETTER = rf"(?:[^\W\d_{_UNSPACED}]|[{_SIGNS}])"
_WORD = re.compile(f"{_LETTER}+")
_HONORIFIC = "先生|女士|小姐|さん|さま|ちゃん|様|氏|君|某|씨|님"
_TITLES = frozenset({"mr", "mrs", "ms", "miss", "herr", "frau", "mme", "sr", "sra"})
_PLAIN = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "þ": "th", "ı": "i"})
_SHORTEST_CODE = 4
_CONTEXT = 20


class NameRemover:
    """Writes the patient's name and code as X, and remembers where.

    In `patient`, a word that starts with # is a code. A part of the name that is also a clinical
    word goes only where it stands beside another part or after a title.
    """

    def __init__(self, patient: str) -> None:
        self._name = _name_in(patient)
        self.replaced: Counter[tuple[str, str]] = Counter()
        """The number of replacements in each passage: (before, after)."""
        self.kept: Counter[str] = Counter()
        """Clinical words that stayed, although the patient has that name."""

    def __call__(self, text: str) -> str:
        if not text or not (self._name.keys or self._name.pattern):
            return text
        spans = self._spans(text)
        for near in _together(spans):
            # Whole words, within reason.
            first, last = max(near[0][0] - _CONTEXT, 0), near[-1][1] + _CONTEXT
            first += (text[first : near[0][0]].find(" ") + 1) * (first > 0)
            if last < len(text) and " " in text[near[-1][1] + 1 : last]:
                last = text.rindex(" ", 0, last)
            passages = text[first:last], _crossed_out(text, near, first, last)
            before, after = (
                "…" * (first > 0) + one_line(passage) + "…" * (last < len(text))
                for passage in passages
            )
            self.replaced[before, after] += len(near)
        return _crossed_out(text, spans, 0, len(text))

    @property
    def notices(self) -> list[str]:
        """Every replacement, without the name itself: notices end up in logs."""
        notices = []
        if self.replaced:
            passages = ", ".join(dict.fromkeys(f"“{after}”" for _, after in self.replaced))
            places = counted(self.replaced.total(), "place")
            notices.append(f"The patient's name is written as X in {places}: {passages}.")
        if self.kept:
            notices.append(
                "A part of the patient's name is also a clinical or common word, and stays in "
                f"{counted(self.kept.total(), 'place')}."
            )
        return notices

    @property
    def preview(self) -> str:
        """The same with the name, for the screen of the one who is about to write a file."""
        lines = [f"{before}  →  {after}" for before, after in self.replaced]
        lines += [f"“{word}” stays, as a clinical or common word." for word in self.kept]
        return "\n".join(lines)

    def _spans(self, text: str) -> list[tuple[int, int]]:
        name = self._name
        spans = [found.span() for found in name.pattern.finditer(text)] if name.pattern else []
        words = [
            w
            for w in _WORD.finditer(text)
            if not any(a < w.end() and w.start() < b for a, b in spans)
        ]
        for index, word in enumerate(words):
            if not name.has(word[0]) or (len(word[0]) == 2 and text[word.end() :][:1].isdigit()):
                continue
            before = words[index - 1] if index else None
            after = words[index + 1] if index + 1 < len(words) else None
            if self._is_name(word, _joined(before, word), _joined(word, after, later=True)):
                spans.append(word.span())
            elif not is_side(_plain(word[0])):
                self.kept[word[0].lower()] += 1
        return sorted(spans)

    def _is_name(self, word: re.Match[str], before: str, after: str) -> bool:
        plain, around = _plain(word[0]), [before, after]
        if plain in SHORT_SIDES:
            return not any(is_anatomy(_plain(other)) for other in around)
        if not is_clinical(plain):
            return True
        beside = _plain(before) in _TITLES or any(
            self._name.has(other)
            and _key(other) != _key(word[0])
            and not is_clinical(_plain(other))
            for other in around
        )
        # In "John Sharp waves", the word may belong to either.
        begins_finding = is_clinical(_plain(after)) and word.string[word.end()] in " -"
        begins_finding &= _plain(after) not in ("has", "had", "is", "was")
        return beside and word[0][0].isupper() and not is_side(plain) and not begins_finding


def without_name(text: str, patient: str) -> str:
    """For the screen, where nobody needs to be told."""
    return NameRemover(patient)(text)


@dataclass(frozen=True)
class _Name:
    keys: frozenset[str]
    pattern: re.Pattern[str] | None
    """Codes, and names in a script without spaces."""

    def has(self, word: str) -> bool:
        key = _key(word)
        return key in self.keys or (len(key) > 4 and key.removesuffix("s") in self.keys)


@lru_cache(maxsize=8)
def _name_in(patient: str) -> _Name:
    codes = [word[1:] for word in patient.split() if word.startswith("#")]
    field = " ".join(word for word in patient.split() if not word.startswith("#"))
    codes += [word for word in field.split() if re.search(r"\d{5}", word)]
    parts = _name_parts(field)
    # Either may have been typed without its space.
    parts += map("".join, permutations(parts[:5], 2))
    parts += [
        p
        for part in parts
        for p in re.findall("[A-Z][a-z]{2,}", part)
        if not is_clinical(p.lower())
    ]
    patterns = [*filter(None, map(_code_pattern, codes)), *_unspaced_patterns(field)]
    pattern = re.compile("|".join(patterns), re.IGNORECASE) if patterns else None
    return _Name(frozenset(map(_key, parts)), pattern)


def _name_parts(field: str) -> list[str]:
    """A plain EDF's field may go on after the name with an age and a diagnosis."""
    parts: list[str] = []
    described, cased = False, field != field.lower()
    for word in re.findall(rf"{_LETTER}{{2,}}|\d+", field):
        clinical = is_clinical(_plain(word))
        if word.isdigit() or (clinical and cased and word.islower() and len(word) > 3):
            described = bool(parts)
        elif not described or (word.istitle() and not clinical):
            parts.append(word)
    return parts


def _code_pattern(code: str) -> str:
    """A code counts only as a whole, however it is punctuated: its letters may be a word."""
    parts = re.findall(rf"{_LETTER}+|\d+", code)
    if len("".join(parts)) < _SHORTEST_CODE or all(is_clinical(_plain(part)) for part in parts):
        return ""
    return rf"(?<!{_LETTER})(?<!\d)" + r"[\W_]?".join(parts) + rf"(?!\d|{_LETTER})"


def _unspaced_patterns(field: str) -> list[str]:
    parts = re.findall(f"[{_UNSPACED}]+", field)
    if not parts:
        return []
    pieces = set(parts)
    if len(parts) == 1:
        # Where the surname ends is not written.
        whole = parts[0]
        pieces |= {piece for n in range(1, len(whole)) for piece in (whole[:n], whole[n:])}
    patterns = [
        r"\s?".join("".join(order)) for order in (parts, parts[::-1]) if len("".join(order)) > 1
    ]
    for piece in sorted(pieces, key=lambda piece: (-len(piece), piece)):
        # One character may be any word, and two may hold a side.
        sure = len(piece) > 1 and set(piece).isdisjoint(UNSPACED_SIDES)
        patterns.append(piece if sure else rf"{piece}(?=\s?(?:{_HONORIFIC}))")
    return patterns


@lru_cache(maxsize=4096)
def _plain(word: str) -> str:
    letters = unicodedata.normalize("NFKD", word.casefold().translate(_PLAIN))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def _key(word: str) -> str:
    """The same for Müller, Mueller and Muller, and for Åse and Aase."""
    return re.sub("(?<=[aou])e|(?<=a)a", "", _plain(word))


def _joined(
    first: re.Match[str] | None, second: re.Match[str] | None, *, later: bool = False
) -> str:
    """The first or the `later` of two words, if no more than parts a name lies between them."""
    if (
        first
        and second
        and re.fullmatch(r"[.,]?[ _-]?", first.string[first.end() : second.start()])
    ):
        return (second if later else first)[0]
    return ""


def _together(spans: list[tuple[int, int]]) -> list[list[tuple[int, int]]]:
    """Spans in passages, so that no passage shows a part of a name that another replaces."""
    passages: list[list[tuple[int, int]]] = []
    for span in spans:
        if passages and span[0] - passages[-1][-1][1] <= _CONTEXT:
            passages[-1].append(span)
        else:
            passages.append([span])
    return passages


def _crossed_out(text: str, spans: list[tuple[int, int]], first: int, last: int) -> str:
    ends = [first, *(end for span in spans for end in span), last]
    return "X".join(text[start:stop] for start, stop in zip(ends[::2], ends[1::2], strict=True))
