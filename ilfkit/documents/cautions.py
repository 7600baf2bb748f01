from typing import Any

from ilfkit.documents.findings import document_findings


def document_cautions(*arguments: Any) -> list[str]:
    return [str(finding) for finding in document_findings(*arguments)]
