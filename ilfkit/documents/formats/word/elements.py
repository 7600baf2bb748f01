"""Word's own XML, for what python-docx doesn't offer. Word refuses children that aren't in its schema's order."""

from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

#: One of lxml's elements, which have no types of their own.
Xml = Any


def element(tag: str, *children: Xml, **attributes: object) -> Xml:
    """The tag is one of Word's unless it has a prefix, such as "m:" for mathematics. Its attributes share that."""
    if ":" not in tag:
        tag = f"w:{tag}"
    prefix = tag.split(":")[0]
    qualified = {qn(f"{prefix}:{key}"): str(value) for key, value in attributes.items()}
    made = OxmlElement(tag, qualified)
    made.extend(children)
    return made


def text_element(tag: str, text: str) -> Xml:
    made = element(tag)
    made.text = text
    made.set(qn("xml:space"), "preserve")
    return made


def text_run(text: str) -> Xml:
    return element("r", text_element("t", text))


def tab_run() -> Xml:
    return element("r", element("tab"))


def field_start(instruction: str) -> list[Xml]:
    """What follows, up to `field_end`, is shown until Word works the field out again."""
    return [
        element("r", element("fldChar", fldCharType="begin")),
        element("r", text_element("instrText", f" {instruction} ")),
        element("r", element("fldChar", fldCharType="separate")),
    ]


def field_end() -> Xml:
    return element("r", element("fldChar", fldCharType="end"))


def field(instruction: str, shown: str) -> list[Xml]:
    return [*field_start(instruction), text_run(shown), field_end()]
