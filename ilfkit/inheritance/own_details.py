"""Keeps another's words and dates out of the details of a company's filing."""

import attrs

from ilfkit.filing.model import Filing
from ilfkit.inheritance.origins import is_anothers
from ilfkit.plugin_api.options import fields_of

#: What a bureau's filing says of the business, and so holds for a company that extends it.
_STILL_TRUE = ("filer", "state", "line", "applies_to", "review_year")


def with_own_details(filing: Filing) -> Filing:
    details = filing.sections.filing
    if not filing.is_companys:
        return filing
    unset = {
        field.argument: field.default
        for key, field in fields_of(type(details)).items()
        if key not in _STILL_TRUE and is_anothers(filing.chain, "filing", key)
    }
    return attrs.evolve(filing, sections=attrs.evolve(filing.sections, filing=attrs.evolve(details, **unset)))
