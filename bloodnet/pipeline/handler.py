"""What each kind of run must provide, so that no command has to ask which kind a run is.

A run is made in three steps, by a command and by `nightly` alike:

    prepare   region → a `Job` for each run, with its fitted inputs
    solve     a batch of jobs → a `FinishedRun` for each, with its results or the reason why it failed
    store     `FinishedRun` → the sealed `RunRecord`

A handler also checks and shows its stored runs. That half is its `RunViewer`, which stands apart so that
`show` and `report` need not import the solvers.

To add a kind, subclass both. Its rows go in `bloodnet.store.runs`.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from bloodnet.analysis.scenario import Scenario
from bloodnet.errors import InputError
from bloodnet.findings import Code, Finding
from bloodnet.model.run import RunRecord
from bloodnet.pipeline.viewers import RunType, RunViewer
from bloodnet.progress import announce
from bloodnet.region.region import Region
from bloodnet.store import catalog
from bloodnet.store.inputs import Inputs, inputs_digest
from bloodnet.store.regions import RegionEntry
from bloodnet.store.runs import FinishedRun, Results, RunRequest, SealedRun

InputsType = TypeVar("InputsType", bound=Inputs)


@dataclass(frozen=True)
class Job(Generic[InputsType]):
    """A run that has its inputs, and is ready to be solved."""

    request: RunRequest
    inputs: InputsType
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[str, ...] = ()
    previous: RunRecord | None = None  # the run that it will replace, to start from or to keep bags from
    # The fault in its real inputs. `inputs` then only stand in for them, for the sake of its batch.
    refusal: str | None = None

    def warned(self, *findings: Finding) -> "Job[InputsType]":
        return replace(self, findings=(*self.findings, *findings))

    def solved(self, results: Results, findings: Iterable[Finding]) -> FinishedRun:
        return FinishedRun(self.request, self.inputs, (*self.findings, *findings), self.assumptions, results)

    def failed(self, reason: str) -> FinishedRun:
        if self.refusal:
            return self.refused(self.refusal)
        return FinishedRun(self.request, self.inputs, self.findings, self.assumptions, reason=reason)

    def refused(self, reason: str) -> FinishedRun:
        """The inputs are at fault, so they are not stored."""
        return FinishedRun(self.request, None, self.findings, self.assumptions, reason=reason)


# By product, in order. A product whose inputs are refused is finished already.
Prepared = dict[str, Job[InputsType] | FinishedRun]


def jobs_of(prepared: Prepared[InputsType]) -> dict[str, Job[InputsType]]:
    return {product: job for product, job in prepared.items() if isinstance(job, Job)}


class RunHandler(RunViewer[RunType], Generic[InputsType, RunType]):
    """Makes, checks and shows one kind of run, in one database."""

    @abstractmethod
    def prepare(
        self, region: Region, request: RunRequest, scenario: Scenario, tolerated: type[Exception] = InputError
    ) -> Prepared[InputsType]:
        """Fit the inputs of each run. This is done before a load is committed, so that it can refuse one.

        Where there are several products, an error of the `tolerated` kind stops only the one that raised it.
        """

    def against_earlier_loads(
        self, entry: RegionEntry, region: Region, prepared: Prepared[InputsType]
    ) -> Prepared[InputsType]:
        """Refuse the jobs whose inputs are stale, warn of what has gone missing, and keep any amendments."""
        return prepared

    def batches(self, prepared: Prepared[InputsType]) -> list[Prepared[InputsType]]:
        """The runs that must be solved together. A product that shares nothing is a batch of its own.

        A batch is stored before the next is solved, so a crash or a time limit costs no other its results.
        """
        return [{product: each} for product, each in prepared.items()]

    @abstractmethod
    def solve(self, region: Region, jobs: Mapping[str, Job[InputsType]]) -> dict[str, FinishedRun]:
        """By product. A job with no certified or checked result raises nothing, and has a `reason`."""

    def store(
        self, entry: RegionEntry, finished: FinishedRun, batch: Iterable[Job[InputsType]] = ()
    ) -> RunType:
        """`batch` has the jobs that it was solved with."""
        announce("Storing the run")
        sealed = SealedRun(finished)
        with self.database.writing() as connection:
            return self.narrowed(sealed.save(connection, entry.region_id))

    def narrowed(self, run: RunRecord) -> RunType:
        assert isinstance(run, self.run_type)
        return run

    def baseline_warnings(
        self, region: Region, product: str, unchanged_inputs: Callable[[], InputsType]
    ) -> list[Finding]:
        """Warn if the region itself has changed since the baseline, as that makes the comparison unfair.

        This also fits the unchanged region, so a what-if cannot load files that would break a working one.
        """
        if not self.database.exists():
            return []
        with self.database.reading() as connection:
            if (latest := catalog.latest_run(connection, self.run_type, region.name, product)) is None:
                return []
            digest = catalog.inputs_digest_of(connection, latest)
        try:
            if digest == inputs_digest(unchanged_inputs()):
                return []
        except InputError:
            # A region with stock needs no plan of its own: it may have several products, and name none.
            if not region.has_stock:
                raise
        text = (
            f"The region itself has changed since its latest {self.run_type.kind}, run {latest}, so not all "
            "of the difference is this what-if's. Run the region unchanged first, and then the what-if."
        )
        return [Finding(Code.REGION_CHANGED_SINCE_COMPARED_RUN, "", text)]

    # --- For `nightly`, which nobody watches

    @abstractmethod
    def age_warnings(self, region: Region, inputs: InputsType) -> list[Finding]:
        """Warn if today's date suggests that the exports have stopped."""

    def change_warnings(self, job: Job[InputsType], finished: FinishedRun) -> list[Finding]:
        """Warn if the results are so unlike the previous ones that a person should look."""
        return []

    @abstractmethod
    def log_summary(self, run: RunType) -> str:
        """Its main figures, in part of a line."""
