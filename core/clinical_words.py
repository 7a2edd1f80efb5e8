"""Words that removing a patient's name must leave alone, in lower case and without accents."""

import re
from functools import cache
from importlib.resources import files

SHORT_SIDES = frozenset({"li", "re"})
"""German for left and right, and also names. They are sides only beside anatomy."""
UNSPACED_SIDES = "左右両双좌우"

_ANATOMY = re.compile(
    r"(?:bi|sub|supra|infra|para|peri|extra|inter|multi|pre|post|mid|neo|orbito|mesio)?"
    r"(?:front[aeo][lpct]|tempor[aeo]|pariet[aeo]|oc[cz]ipit|okzipit|[cz]entr[aeo]|hemis[pf]"
    r"|cortic|kortik|hippo[ck]amp|thalam|cerebr|cerebell|rolandi|sagitt|opercul|cingul|amygdal)\w*"
    r"|(?:lobe|lobar|lobes|lappen|insula|insular|cortex|gyrus|gyri|sulcus|vertex|pole|polar|base"
    r"|basal|mesial|medial|lateral|anterior|posterior|superior|inferior|sylvian|perisylvian|brain"
    r"|head|scalp|skull|side|sided|hand|arm|leg|foot|face|eye|eyes|ear|ears|neck|lip|lips|temple)"
)
_STEMS = re.compile(
    r"\w*(?:epilep|cephal|[zk]ephal|myoclon|convuls|ischaem|ischem|haemorrh|hemorrh|seizure)\w*"
    r"|\w{3,}(?:itis|pathy|plasia|sclerosis|paresis|plegia|phasic|rhythmic|morphic|ectomy|otomy"
    r"|cytoma|blastoma|glioma|azepam|azepine|acetam|barbital)"
)


@cache
def _listed() -> dict[str, str]:
    """The section of each word."""
    text = files("brainward.resources").joinpath("clinical_words.txt").read_text(encoding="utf-8")
    sections = re.findall(r"\[(.+)]([^[]+)", text)
    return {word: name for name, words in sections for word in words.split()}


def is_side(word: str) -> bool:
    return _listed().get(word) == "sides"


def is_anatomy(word: str) -> bool:
    return bool(_ANATOMY.fullmatch(word))


def is_clinical(word: str) -> bool:
    """A side, anatomy, a term of EEG, or a common word that a finding's meaning hangs on."""
    return word in _listed() or is_anatomy(word) or bool(_STEMS.fullmatch(word))
