"""Why a row of claims, or of the book, isn't used."""

import enum

import numpy as np
import numpy.typing as npt

from ilfkit.plugin_api.values import Flags
from ilfkit.tabular.blocks import Fault


class Reason(enum.IntEnum):
    """From TOO_MANY_FIELDS on, the row is unreadable. Each Fault has a reason of the same name."""

    text: str

    def __new__(cls, text: str) -> "Reason":
        number = len(cls.__members__) + 1  # 0 is a row in use
        member = int.__new__(cls, number)
        member._value_ = number
        member.text = text
        return member

    @property
    def unreadable(self) -> bool:
        return self >= Reason.TOO_MANY_FIELDS

    EMPTY = "empty row"
    TOTAL = "total row"
    HEADING = "title or repeated header"
    FILTERED = "another value of a filtered column"
    SUPERSEDED = "earlier valuation"
    NO_COUNT = "count of 0"
    UNSETTLED = "unsettled"
    ZERO = "zero payment"
    NEGATIVE = "negative net payment"
    ACCIDENT_WINDOW = "outside the accident window"
    PAYMENT_WINDOW = "outside the payment window"
    OTHER_STATE = "another state"
    NO_PREMIUM = "policy without net premium"
    TOO_MANY_FIELDS = Fault.TOO_MANY_FIELDS.value
    STRAY_QUOTE = Fault.STRAY_QUOTE.value
    SUBTOTAL = Fault.SUBTOTAL.value
    NO_AMOUNT = "blank indemnity"
    AMOUNT = "indemnity that isn't an amount"
    RESERVE = "reserve that isn't an amount"
    INCURRED = "incurred that isn't an amount"
    COUNT = "count that isn't a number from 0 up"
    ALAE = "ALAE that isn't an amount"
    STATUS = "status that is neither open nor closed"
    VALUED = "blank or invalid valuation date"
    CLOSED = "invalid close date"
    REPORTED = "invalid report date"
    NO_ID = "no occurrence_id to match its valuations by"
    ID = "occurrence_id that a spreadsheet has spoiled"
    ACCIDENT = "blank or invalid accident date or year"
    PAYMENT = "blank or invalid payment date, year or lag"
    LIMIT = "policy limit that is neither an amount above 0 nor listed in no_limit"
    AGGREGATE = "second limit that isn't one amount from the first limit up"
    ATTACHMENT = "attachment that isn't an amount from 0 up"
    DEDUCTIBLE = "deductible that isn't an amount from 0 up"
    TABLE = "unknown table"
    STATE = "unknown state"
    EARLY = "payment before its accident"
    LATE = "payment too many years after its accident"
    ABOVE_LIMIT = "payment above its limit"
    DISAGREE = "rows of one occurrence that disagree"
    SIBLING = "part of an occurrence with an unreadable row"
    BOOK_LIMIT = "limit that isn't an amount above 0"
    NO_AGGREGATE = "limit that isn't a pair"
    PREMIUM = "premium that isn't an amount"
    POLICY_NUMBER = "policy number that a spreadsheet has spoiled"
    PART_OF_POLICY = "part of a policy with an unreadable row"


#: Each row's Reason, or 0.
Reasons = npt.NDArray[np.int8]


def mark(reasons: Reasons, which: Flags, reason: Reason) -> None:
    """Gives the reason to those of these rows that have none yet."""
    if which.any():
        reasons[which & (reasons == 0)] = reason
