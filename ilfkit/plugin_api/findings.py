"""A warning as data, so that the terminal, the documents and a program can each show the part that they need."""

import typing
from typing import Literal

import attrs

Gravity = Literal["grave", "doubtful", "notable"]
#: The gravest comes first.
GRAVITIES: tuple[Gravity, ...] = typing.get_args(Gravity)


@attrs.frozen
class Finding:
    """Something that an actuary should know before relying on the factors.

    Args:
        code: A name for this kind of finding, such as "thin_table". It stays the same when the wording changes.
        text: What was found, in words that a regulator can read. It names no key, flag or command.
        advice: What the user can do about it. The terminal prints it after the text, and documents leave it out.
        gravity: "grave" if the factors are probably wrong or can't be filed, "doubtful" if a model or an input may not
            suit the data, and "notable" if the factors rest on little, or on a choice that nobody made.
        tables: The keys of the tables that it is about. The engine fills this in for a model's findings.
        disclosed: Whether documents print the text. A finding about how the filing was typed isn't disclosed.
    """

    code: str
    text: str
    advice: str = attrs.field(default="", kw_only=True)
    gravity: Gravity = attrs.field(default="doubtful", kw_only=True)
    tables: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    disclosed: bool = attrs.field(default=True, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not all(isinstance(text, str) for text in (self.code, self.text, self.advice)):
            raise TypeError("a Finding's code, text and advice must be text")
        if self.gravity not in GRAVITIES:
            raise ValueError(f"a Finding's gravity must be one of {', '.join(GRAVITIES)}")

    def __str__(self) -> str:
        return f"{self.text} {self.advice}" if self.advice else self.text
