"""A study's runs in memory."""

from collections import Counter
from dataclasses import dataclass, field, fields

import pandas as pd

from quakespan.store.runs import Header, Label, Outcome, Run, Status

LABEL_COLUMNS = tuple(f.name for f in fields(Label) if f.name not in ("measures", "properties"))
OUTCOME_COLUMNS = tuple(f.name for f in fields(Outcome) if f.name != "edps")


@dataclass
class Results:
    """The runs of a study, by name. `earlier` holds the runs that its edits have left behind."""

    header: Header
    runs: dict[str, Run] = field(default_factory=dict)
    earlier: list["Results"] = field(default_factory=list)

    def counts(self) -> dict[str, int]:
        """The number of runs in each of the five states."""
        found = Counter(run.outcome.status for run in self.runs.values())
        return {status.value: found[status] for status in Status}

    def table(self) -> pd.DataFrame:
        """A row a run. `attrs["units"]` gives the unit of each column that has one."""
        header, runs = self.header, self.runs.values()
        labels, outcomes = [run.label for run in runs], [run.outcome for run in runs]
        columns = {name: [getattr(each, name) for each in labels] for name in LABEL_COLUMNS}
        columns |= {name: [getattr(each, name) for each in outcomes] for name in OUTCOME_COLUMNS}
        columns["status"] = [str(status) for status in columns["status"]]
        families = (
            ([label.properties for label in labels], header.properties),
            ([label.measures for label in labels], header.measures),
            ([outcome.edps for outcome in outcomes], header.edps),
        )
        numbers = [pd.DataFrame(rows, columns=[*names], dtype=float) for rows, names in families]
        table = pd.concat([pd.DataFrame(columns), *numbers], axis="columns")
        table.attrs["units"] = {
            "im": header.im_unit,
            "distance": "km",
            "end_time": "s",
            "cutoff": "Hz",
            "seconds": "s",
            "opensees_seconds": "s",
            **header.properties,
            **header.measures,
            **{name: column.unit for name, column in header.edps.items()},
        }
        return table
