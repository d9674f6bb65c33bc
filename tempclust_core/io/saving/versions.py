"""Each format version: what a saved record is called, and which attribute each field fills.

The saved names never change. When a class or attribute is renamed, change its side of a table.
"""

from tempclust_core.io.saving.records import Record, Schema
from tempclust_core.known import Known
from tempclust_core.models import (
    AttachmentTree,
    DuplicationDivergence,
    ErdosRenyi,
    PreferentialAttachment,
)
from tempclust_core.results.chances import MatrixChances, OrderChances
from tempclust_core.results.diagnosis import Diagnosis, Interval, ModelCheck, Statistic
from tempclust_core.results.estimate import Axis, Candidate, Dispute, Estimate
from tempclust_core.results.latent import LatentChances
from tempclust_core.results.traces import Moment
from tempclust_core.timescale import TimeScale

VERSION_1: Schema = {
    "Estimate": Record.of(
        Estimate,
        "nodes method known chances mean_rank order rank_range diagnosis samples seconds progress "
        "model fitted first_arrival parent parent_chance comparison predicted_precision "
        "model_check",
    ),
    "Known": Record.of(Known, "seed pairs level"),
    "MatrixChances": Record.of(MatrixChances, "matrix"),
    "OrderChances": Record.of(OrderChances, "ranks"),
    "LatentChances": Record.of(LatentChances, "mean variance slope bend place indptr indices"),
    "Diagnosis": Record.of(Diagnosis, "converged verdict remedy effective_samples r_hat error"),
    "Interval": Record.of(Interval, "value low high"),
    "Candidate": Record.of(Candidate, "method precision error"),
    "Statistic": Record.of(Statistic, "name observed simulated fits"),
    "ModelCheck": Record.of(ModelCheck, "fits verdict remedy statistics"),
    "DuplicationDivergence": Record.of(DuplicationDivergence, "p r"),
    "PreferentialAttachment": Record.of(PreferentialAttachment, "m"),
    "ErdosRenyi": Record.of(ErdosRenyi, "q"),
}

VERSION_2: Schema = VERSION_1 | {
    "Estimate": VERSION_1["Estimate"].extended("predicted_range tested notes arrows_read disputes"),
    "Dispute": Record.of(Dispute, "node rank chance"),
    "Diagnosis": VERSION_1["Diagnosis"].extended("settled disputed"),
    "Known": VERSION_1["Known"].extended("times scale"),
    "TimeScale": Record.of(TimeScale, "kind decimals sign pattern labels zone step"),
}

VERSION_3: Schema = VERSION_2 | {
    "Estimate": VERSION_2["Estimate"].extended("sides side_names axis first_chances dates moments"),
    "Moment": Record.of(Moment, "samples nodes p_uv error by_chain warming_up"),
    "Axis": Record.of(Axis, "ends precision"),
    "Known": VERSION_2["Known"].extended("bounds"),
    "DuplicationDivergence": VERSION_2["DuplicationDivergence"].extended("link"),
    "AttachmentTree": Record.of(AttachmentTree, "preference q"),
    "Statistic": VERSION_2["Statistic"].extended("misfit"),
}

SCHEMAS = {1: VERSION_1, 2: VERSION_2, 3: VERSION_3}
"""The latest is written, and all are read."""
