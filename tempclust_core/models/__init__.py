"""Growth models: generate a graph, and give the probability of one arrival."""

from tempclust_core.models.base import GrowthModel
from tempclust_core.models.duplication import DuplicationDivergence
from tempclust_core.models.erdos_renyi import ErdosRenyi
from tempclust_core.models.preferential import AttachmentTree, PreferentialAttachment

MODELS: dict[str, type[GrowthModel]] = {
    model.name: model
    for model in (DuplicationDivergence, PreferentialAttachment, ErdosRenyi, AttachmentTree)
}

__all__ = [
    "MODELS",
    "AttachmentTree",
    "DuplicationDivergence",
    "ErdosRenyi",
    "GrowthModel",
    "PreferentialAttachment",
]
