"""Format version 1: what each saved record is called, and which attribute each field fills.

The saved names never change. When a class or attribute is renamed, change its side of this table.
"""

from tempclust_core.io.saving.records import Record, Schema
from tempclust_core.known import Known
from tempclust_core.models import DuplicationDivergence, ErdosRenyi, PreferentialAttachment
from tempclust_core.results.chances import MatrixChances, OrderChances
from tempclust_core.results.diagnosis import Diagnosis, Interval, ModelCheck, Statistic
from tempclust_core.results.estimate import Candidate, Estimate
from tempclust_core.results.latent import LatentChances

SCHEMA: Schema = {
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
