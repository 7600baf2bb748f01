"""Which rows `only` keeps."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from ilfkit.claims.codes import CodeList
from ilfkit.claims.columns import only_name
from ilfkit.claims.reasons import Reason
from ilfkit.config.data_sections import Codes
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.values import Flags
from ilfkit.tabular.blocks import Block
from ilfkit.tabular.cells import distinct
from ilfkit.text import excerpt, listing


@attrs.define
class RowFilter:
    only: Mapping[str, Codes]
    #: The header and the value of each entry that some row has.
    _matched: set[tuple[str, str]] = attrs.Factory(set)

    def leaves_out(self, block: Block, is_data: Flags) -> Flags:
        """Whether each row has a value that isn't listed."""
        left_out = np.zeros(len(block.lines), bool)
        for header, values in self.only.items():
            texts, text_of_row = distinct(block.column(only_name(header)))
            present = np.unique(text_of_row[is_data]).tolist()
            is_listed = np.zeros(len(texts), bool)
            for value in values:
                codes = CodeList.of([value])
                matches = [position for position in present if texts[position] in codes]
                is_listed[matches] = True
                if matches:
                    self._matched.add((header, value))
            left_out |= ~is_listed.take(text_of_row)
        return left_out

    def label(self, reason: Reason) -> str:
        """Return the reason as a result's `left_out` words it."""
        if reason is Reason.FILTERED:
            return f"another value of {listing(self.only, 'or')}"
        return f"unreadable: {reason.text}" if reason.unreadable else reason.text

    def findings(self, section: str) -> Iterator[Finding]:
        for header, values in self.only.items():
            unmatched = [f'"{excerpt(value)}"' for value in values if (header, value) not in self._matched]
            if unmatched:
                yield Finding(
                    "unmatched_filter_value",
                    f'No row of the {section} has {listing(unmatched, "or")} as its "{excerpt(header)}".',
                    advice=f"Check the spelling in only, under [{section}].",
                )
