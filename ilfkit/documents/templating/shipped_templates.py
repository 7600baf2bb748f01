"""Our own templates: where they are, and how they are kept from a company's names.

What a company's template sets at its top, our blocks see too. That may be on purpose for a variable of the first
release. But a template written then may well set `base` or `impact` for itself, so ours read those under another name.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import nodes

import ilfkit_templates

FOLDER = Path(ilfkit_templates.__file__).parent

#: Every variable that came after the first release.
LATER_VARIABLES = {
    *("author", "base", "blank", "credibility", "curves", "deductibles", "draft", "impact", "in_force"),
    *("inherited", "memorandum", "projections", "solved_for_target", "sources", "speaks_to_members"),
    *("agree", "among", "best_told_as", "facts", "only_some", "projected_amounts"),
}
_PREFIX = "_ilfkit_"


def use_our_names(template: nodes.Template, filename: str | None) -> None:
    if filename and Path(filename).parent == FOLDER:
        for node in template.find_all(nodes.Name):
            if node.name in LATER_VARIABLES:
                node.name = _PREFIX + node.name


def with_our_names(variables: Mapping[str, Any]) -> dict[str, Any]:
    ours = {_PREFIX + name: value for name, value in variables.items() if name in LATER_VARIABLES}
    return {**variables, **ours}
