"""The exhibits of the models that ran: each model's own, or else a grid of its options."""

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.exhibits.plain_types import tidied
from ilfkit.documents.words import model_words
from ilfkit.models import members
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import ESTIMATION, KINDS
from ilfkit.plugin_api.exhibits import Exhibit, option_grids
from ilfkit.plugin_api.values import Usage
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.usage import usage
from ilfkit.text import listing


@attrs.frozen
class ModelInUse:
    """One model, with a component and a usage for each table that uses it."""

    kind: str
    name: str
    components: list[Component] = attrs.Factory(list)
    usages: list[Usage] = attrs.Factory(list)


def models_in_use(review: FullReview, kind: str) -> list[ModelInUse]:
    uses = []
    for table in review.tables.values():
        component = table.components.get(kind)
        # A memorandum shows what the company computed, and leaves the making of a declared curve to its owner.
        only_describes = kind in ESTIMATION and not table.estimate
        if component and not (only_describes and review.filing.is_companys):
            uses.append((table, component))
    return _by_model(kind, uses)


def projecting_trends(review: FullReview) -> list[ModelInUse]:
    """The trend that brought a company's declared curves to their cost level."""
    uses = []
    for table in review.tables.values():
        if review.filing.is_companys and table.inputs.projection and table.inputs.is_projected:
            uses.append((table, table.inputs.projection.steps[-1].trend))
    return _by_model("trend", uses)


def _by_model(kind: str, uses: list[tuple[PricedTable, Component]]) -> list[ModelInUse]:
    by_name: dict[str, ModelInUse] = {}
    for table, component in uses:
        name = component.supplied.name
        model = by_name.setdefault(name, ModelInUse(kind, name))
        model.components.append(component)
        model.usages.append(usage(table, component))
    return list(by_name.values())


def model_exhibits(review: FullReview, model: ModelInUse) -> list[Exhibit]:
    own_exhibits = members.exhibits(model.components[0], model.usages, tidied)
    if own_exhibits is not None:
        return own_exhibits
    grids = option_grids(model.usages)
    if not grids:
        return []
    notes = []
    if len(model.usages) < len(review.tables):
        notes.append(f"This is for {listing(review.tables[each.key].short_name for each in model.usages)}.")
    in_dollars = [component for component in model.components if model.kind == "severity" or component.amounts]
    if any(component.projection.factor != 1 for component in in_dollars):
        notes.append("The parameters are as declared, before any projection.")
    return [Exhibit(f"{KINDS[model.kind].title}: {model_words(model.name)}", grids, notes=notes)]
