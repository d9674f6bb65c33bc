"""Format version 2: version 1, with dates and their spelling, and more of what checks found."""

from tempclust_core.io.saving import version1
from tempclust_core.io.saving.records import Record, Schema
from tempclust_core.results.estimate import Dispute
from tempclust_core.timescale import TimeScale

SCHEMA: Schema = version1.SCHEMA | {
    "Estimate": version1.SCHEMA["Estimate"].extended(
        "predicted_range tested notes arrows_read disputes"
    ),
    "Dispute": Record.of(Dispute, "node rank chance"),
    "Diagnosis": version1.SCHEMA["Diagnosis"].extended("settled disputed"),
    "Known": version1.SCHEMA["Known"].extended("times scale"),
    "TimeScale": Record.of(TimeScale, "kind decimals sign pattern labels zone step"),
}
