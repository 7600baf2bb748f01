"""The details under [filing] as the documents show them, with stand-ins for those that a draft lacks."""

import re
from typing import Any

from ilfkit.config.sections import FilingDetails
from ilfkit.config.states import state_name
from ilfkit.plugin_api.plain import plain

#: What stands in for each key without which a document is a draft.
_STAND_INS = {
    "publisher": "[publisher]",
    "state": "[state]",
    "circular": "[circular number]",
    "designation": "[designation]",
    "issued": "[date of issue]",
    "submission": "[submission date]",
    "effective": "[effective date]",
    "applies_to": "[written or effective]",
    "line": "[line of insurance]",
}
_BUREAU_KEYS = ("publisher", "state", "circular", "designation", "issued", "submission", "effective", "applies_to")
_COMPANY_KEYS = ("publisher", "state", "line", "designation", "issued", "effective", "applies_to")


def missing_keys(details: FilingDetails) -> list[str]:
    needed = _COMPANY_KEYS if details.filer == "company" else _BUREAU_KEYS
    return [key for key in needed if not getattr(details, key)]


def shown_details(details: FilingDetails) -> dict[str, Any]:
    shown: dict[str, Any] = plain(details)
    for key in missing_keys(details):
        shown[key] = _STAND_INS[key]
    shown["state"] = state_name(shown["state"])
    shown["title"] = details.title or f"{shown['state']} increased limit factors"
    shown["edition"] = _edition(details)
    shown["notes"] = _paragraphs("\n\n".join(details.notes))
    for key in ("acknowledgment", "data_quality", "copyright", "reason", "support"):
        shown[key] = _paragraphs(shown[key] or "")
    return shown


def _edition(details: FilingDetails) -> str:
    if not details.effective:
        return "[edition]"
    return f"{details.effective.month}-{details.effective:%y}"


def _paragraphs(text: str) -> list[str]:
    paragraphs = [paragraph.strip() for paragraph in re.split(r"\n\s*\n", text)]
    return [paragraph for paragraph in paragraphs if paragraph]
