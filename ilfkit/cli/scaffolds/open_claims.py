"""Whether a new filing can develop its open claims, and what to tell the user where it can't."""

from ilfkit.claims import headers
from ilfkit.claims.columns import ACCIDENT
from ilfkit.claims.guessing.loss_run import LossRun
from ilfkit.plugin_api.errors import InputError
from ilfkit.text import excerpt

_ASK = (
    "Ask the claims department for the same run at each earlier year end, with the claim number, paid, reserve, "
    "status and report date. Then give all the runs to `ilfkit new filing --claims`."
)
_LEFT_OUT = "The open claims are left out"

IN_A_LISTING = (
    f"{_LEFT_OUT}, since a list of large claims doesn't show how small ones grow. "
    "To develop them, ask the claims department for the claims of every size, at each year end."
)


def why_no_history(run: LossRun) -> str | None:
    """Return the reason and the remedy, or None if the claims can be developed from their own history."""
    if _takes_incurred_for_paid(run):
        return (
            f'"{excerpt(run.columns["indemnity"])}" is taken for what was paid, since the claims show no paid, status '
            f"or close date. Any open claim in it is not developed. {_ASK}"
        )
    if not run.codes.has_reserves:
        return (
            "The claims show no reserves, so only settled claims can be used, and large claims settle late. "
            "Ask the claims department for a run that has the open claims too, at the latest and at each earlier "
            "year end, with the claim number, paid, reserve, status and report date."
        )
    if not run.columns.keys() & ACCIDENT:
        return f"{_LEFT_OUT}, since developing them needs each claim's accident date. Ask the claims department for it."
    if run.lacks_claim_numbers:
        return (
            f"{_LEFT_OUT}, since no column seems to hold a claim number that links a claim's valuations. "
            'If one does, head it "claim number". Otherwise ask the claims department for it.'
        )
    if len(run.valuations) < 2:
        sheets = " If other sheets hold earlier runs, save each as a file of its own." if run.codes.sheets else ""
        return (
            f"{_LEFT_OUT}, since one valuation doesn't show how they develop.{sheets} {_ASK} "
            "Until then, you can fill in your own development factors under [development] in the filing."
        )
    return None


def can_take_factors(run: LossRun) -> bool:
    has_incurred = run.codes.has_reserves and not _takes_incurred_for_paid(run)
    return has_incurred and bool(run.columns.keys() & ACCIDENT) and len(run.valuations) < 2


def _takes_incurred_for_paid(run: LossRun) -> bool:
    return any(column == "incurred" for column, _ in headers.meanings([run.columns.get("indemnity", "")]).values())


def after_refusal(error: InputError) -> str:
    problem = error.problems[0]
    cause = excerpt(f"{problem.message}. {problem.remedy}", 600)
    return f'{_LEFT_OUT}, since the filing didn\'t run with model = "history" under [development]: {cause}'
