"""XML as elements that know their line. Entities are refused, never expanded."""

from dataclasses import dataclass, field
from xml.parsers import expat

from selfmotion.errors import SelfMotionError
from selfmotion.files.reading import MEGABYTE

# The PR2, with every sensor and transmission, is 0.13 MB and has under 4,000 elements.
LARGEST_XML = 16 * MEGABYTE
MOST_ELEMENTS = 200_000

_CUT_OFF = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    source: str  # how messages name the file
    line: int
    children: list["Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["Element"]:
        """The direct children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def first(self, tag: str) -> "Element | None":
        return next(iter(self.all(tag)), None)

    def error(self, problem: str) -> SelfMotionError:
        return SelfMotionError(f"{self.source}, line {self.line}: {problem}")


def parse_xml(text: str, source: str) -> Element:
    """The root element. Prefixes stay part of the tag, since many URDFs never declare theirs."""
    # XML forbids anything before the declaration, but editors leave blank lines there.
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate()
    open_elements = [Element("", {}, source, 0)]
    count = 0

    def here(tag: str, attributes: dict[str, str]) -> Element:
        return Element(tag, attributes, source, parser.CurrentLineNumber + skipped)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        element = here(tag, attributes)
        if (count := count + 1) > MOST_ELEMENTS:
            raise element.error(f"the limit is {MOST_ELEMENTS:,} elements. Is it the right file?")
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def refuse_entity(name: str, *_: object) -> None:
        raise here("", {}).error(
            f"XML entities are not expanded. Write the value of {name!r:.80} where it is used."
        )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        place = f"line {error.lineno + skipped}, column {error.offset + 1}"
        if error.code in _CUT_OFF:
            raise SelfMotionError(
                f"{source} is cut off at {place}. Save or copy it again."
            ) from None
        raise SelfMotionError(
            f"{source} is not valid XML at {place}: {expat.ErrorString(error.code)}."
        ) from None
    return open_elements[0].children[0]
