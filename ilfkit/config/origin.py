"""Whose an input is."""

import datetime

import attrs


@attrs.frozen(repr=False, kw_only=True)
class Origin:
    #: None if no file says.
    owner: str | None
    #: Whether it is the filer's own.
    own: bool
    #: The owner's filing that it came with, by designation or as "2019 review", and when that was issued.
    filing: str | None
    date: datetime.date | None

    def has_owner_of(self, other: "Origin") -> bool:
        return (self.owner, self.own) == (other.owner, other.own)
