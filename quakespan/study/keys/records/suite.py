"""The `[records]` table of a study file."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from quakespan.errors import suggest
from quakespan.records.formats.numerals import UNIT_CHOICES, to_g
from quakespan.records.p695 import SUITES
from quakespan.schema import KeyFault, Switch, Table
from quakespan.study.keys.records.conditional import ConditionalTarget
from quakespan.study.keys.records.process import ProcessKeys
from quakespan.study.keys.records.synthetic import SyntheticKeys
from quakespan.study.keys.records.target import AnyTargetKeys, RangeKeys, SelectKeys, TargetKeys
from quakespan.units import Duration, Positive


class RecordKeys(Table):
    suite: str | None = None
    """A named set, such as `"p695-far-field"`."""
    files: tuple[str, ...] = ()
    """Files, patterns, folders and zips. They replace `suite`."""
    table: str | None = None
    """A suite table. It replaces `suite`; `files` then says where its files lie."""
    flatfile: str | None = None
    """NGA-West2's or ESM's, to select from. It replaces `suite`; `files` holds the downloads."""
    synthetic: SyntheticKeys | None = None
    """Records to make, beside any others."""
    include: tuple[str, ...] = ()
    """Patterns of the names to keep; synthetic records always are."""
    exclude: tuple[str, ...] = ()
    """Patterns of the names to leave out."""
    units: str | None = None
    """For files that state none."""
    dt: Duration | None = None
    """For plain files that state no time step."""
    layout: Literal["columns", "rows"] | None = None
    """For plain files: a channel a column, or one channel over the rows."""
    hazard_levels: dict[str, Positive] = Field(default_factory=dict)
    """The intensity of each level that a table names: `{ "2% in 50" = 1.747 }`."""
    keep_vertical: Switch = False
    """Runs vertical channels too."""
    process: ProcessKeys = ProcessKeys()
    """Filters and corrections. With one, uncorrected files are read too."""
    scale_by: Literal["component", "recording"] = "component"
    """`"recording"` gives all its components one factor, by their geometric mean."""
    max_scale: Annotated[Positive, Field(ge=1)] | None = None
    """A run that needs a greater factor is left out, with a caution."""
    target: AnyTargetKeys | None = None
    """A spectrum to select by, to match, or only to draw."""
    targets: tuple[TargetKeys, ...] = ()
    """One for each stripe, with its `level`."""
    select: SelectKeys | None = None
    """Chooses the records that fit the target."""
    match: RangeKeys | None = None
    """Changes the records to fit it."""

    @model_validator(mode="after")
    def _names_some(self) -> Self:
        if self.suite is None and not (self.files or self.table or self.synthetic or self.flatfile):
            raise KeyFault("suite", 'is missing; give suite = "p695-far-field", or files = [...]')
        if self.suite is not None and self.suite not in SUITES:
            raise KeyFault("suite", f"is not known; {suggest(self.suite, SUITES)}")
        if self.units is not None and to_g(self.units) is None:
            raise KeyFault("units", f"is not a unit of acceleration; choose from {UNIT_CHOICES}")
        return self

    @model_validator(mode="after")
    def _has_its_targets(self) -> Self:
        if self.target and self.targets:
            raise KeyFault("targets", "is given beside target; keep one")
        if (self.select or self.match) and not (self.target or self.targets):
            raise KeyFault("target", "is missing; selection and matching need a target spectrum")
        levels = [target.level for target in self.targets]
        if len(levels) > 1 and (None in levels or len(set(levels)) < len(levels)):
            raise KeyFault("targets", "need a different level each: the stripe that it is for")
        return self

    @model_validator(mode="after")
    def _can_select(self) -> Self:
        keys = self.select
        if keys and not (keys.count or self.conditional):
            raise KeyFault("select.count", "is missing; add it")
        if keys and keys.anchor and self.conditional:
            raise KeyFault(
                "select.anchor", "is the study's measure, for a conditional target; remove it"
            )
        if self.flatfile and not self.selection:
            raise KeyFault("flatfile", "is to select from; add a conditional target, or select")
        for key in ("table", "synthetic", "include") if self.flatfile else ():
            if getattr(self, key):
                raise KeyFault(key, "does not go with a flatfile; remove one")
        if self.flatfile and "scale_by" in self.model_fields_set and self.scale_by != "recording":
            raise KeyFault("scale_by", 'must be "recording", since a flatfile has only pairs')
        if self.flatfile and keys and keys.pairs == "geometric-mean":
            raise KeyFault("select.pairs", "is the flatfile's own spectrum there; remove it")
        return self

    @property
    def given(self) -> dict[str, Any]:
        """What the readers of files are told."""
        said = {"units": self.units, "dt": self.dt, "layout": self.layout}
        return said | {"uncorrected": self.process.corrects}

    @property
    def conditional(self) -> ConditionalTarget | None:
        return self.target if isinstance(self.target, ConditionalTarget) else None

    @property
    def selection(self) -> SelectKeys | None:
        """A conditional target is there to select by."""
        return self.select or (SelectKeys() if self.conditional else None)

    @property
    def by_level(self) -> bool:
        """Whether each level gets records for a conditional spectrum of its own."""
        return bool(self.conditional and not self.conditional.level)
