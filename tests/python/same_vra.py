"""Checks that a VRA Core 4 export has the records of its originals: `same_vra.py EXPORT ORIGINAL...`.

Elements, attributes and text must be the same. Ids may differ, since an export makes them unique, and so
may the white space between elements.
"""

import sys
from xml.etree import ElementTree


def content(element: ElementTree.Element, is_record: bool) -> object:
    """What must be the same of an element and of all that is inside it."""
    attributes = {name: value for name, value in element.attrib.items() if name != "relids"}
    if is_record:
        attributes.pop("id", None)
    texts = [element.text or ""] + [child.tail or "" for child in element]
    if len(element):
        texts = [text if text.strip() else "" for text in texts]
    return element.tag, attributes, texts, [content(child, False) for child in element]


def main(export: str, *originals: str) -> None:
    exported = list(ElementTree.parse(export).getroot())
    expected = [(path, record) for path in originals for record in ElementTree.parse(path).getroot()]
    if not expected:
        sys.exit("the originals have no record to compare")
    for (path, original), copy in zip(expected, exported, strict=True):
        if content(original, True) != content(copy, True):
            sys.exit(f"{path}: {content(original, True)}\nbecame {content(copy, True)}")
    if len({record.get("id") for record in exported}) != len(exported):
        sys.exit("the export's ids are not unique")


if __name__ == "__main__":
    main(*sys.argv[1:])
