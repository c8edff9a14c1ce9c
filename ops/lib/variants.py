"""Prints projections/data/variants.txt, given the Unihan_Variants.txt.bz2 of the Unicode Character Database."""

import bz2
import sys
from collections import defaultdict
from pathlib import Path

SAME_WORD = ("kSemanticVariant", "kZVariant")
PAIRS_IN_A_LINE = 20
HEADING = """\
# Variant characters (异体字), each with its usual form straight after it. ops/lib/variants.py derives them.
# The facts are those of the Unihan database, © Unicode, Inc., under the Unicode License."""


def is_usual(character: str) -> bool:
    """GB 2312 has the characters of everyday use."""
    return bool(character.encode("gb2312", errors="ignore"))


def character_of(code: str) -> str:
    return chr(int(code.split("<")[0].removeprefix("U+"), 16))


def main(source: Path) -> None:
    same: dict[str, set[str]] = defaultdict(set)
    simplified: dict[str, set[str]] = defaultdict(set)
    for line in bz2.decompress(source.read_bytes()).decode().splitlines():
        if not line.startswith("U+"):
            continue
        code, relation, others = line.split("\t")
        characters = {character_of(other) for other in others.split()}
        if relation in SAME_WORD:
            same[character_of(code)] |= characters
        elif relation == "kSimplifiedVariant":
            simplified[character_of(code)] |= characters
    pairs = []
    for variant, alike in sorted(same.items()):
        usual = {form for other in alike for form in simplified.get(other, {other}) if is_usual(form)}
        is_folded_already = any(is_usual(form) for form in simplified.get(variant, {variant}))
        # A variant of two words would make a search for one find the other.
        if len(usual) == 1 and not is_folded_already:
            pairs.append(variant + usual.pop())
    sys.stdout.write(HEADING + "\n")
    for start in range(0, len(pairs), PAIRS_IN_A_LINE):
        sys.stdout.write(" ".join(pairs[start : start + PAIRS_IN_A_LINE]) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
