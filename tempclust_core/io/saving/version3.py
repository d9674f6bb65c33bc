"""Format version 3: version 2, with sides, axes, ranges of dates and more models."""

from tempclust_core.io.saving import version2
from tempclust_core.io.saving.records import Record, Schema
from tempclust_core.models import AttachmentTree
from tempclust_core.results.estimate import Axis

SCHEMA: Schema = version2.SCHEMA | {
    "Estimate": version2.SCHEMA["Estimate"].extended("sides side_names axis first_chances dates"),
    "Axis": Record.of(Axis, "ends precision"),
    "Known": version2.SCHEMA["Known"].extended("bounds"),
    "DuplicationDivergence": version2.SCHEMA["DuplicationDivergence"].extended("link"),
    "AttachmentTree": Record.of(AttachmentTree, "preference q"),
    "Statistic": version2.SCHEMA["Statistic"].extended("misfit"),
}
