"""The steps that ingest a scenario: one for each source, and then `inputs`.

A source's files can only be read beside the others', as a ticket names a station. So all are read
once, when the first step needs them, and each source answers for its own tables.
"""

import shlex
from functools import cached_property

from models.problems import InputError, Problem
from models.schema.railway import PlannedCall
from models.schema.tables import Tables
from models.schema.timetabling import StartingCall
from pipelines.assets import graph
from pipelines.assets.sources import InputSource
from pipelines.formats.scenario import Reading, read_scenario
from pipelines.planning.assets import SOURCE_CHECK, assets
from pipelines.planning.context import RunContext
from pipelines.planning.records import checked
from pipelines.results.history import INPUTS, AssetRecord, CheckRecord
from pipelines.results.snapshots import Snapshot, snapshots_among
from pipelines.results.sources import chain_of_starts, files_holding, starts_from, tables_by_file
from pipelines.results.status import all_scenarios
from pipelines.workspace.scenarios import unknown_scenario

_NOT_VALIDATED = {"seed", "time_limit_s", "from_last"}
"""Validation may look at any setting but these."""


class SourceError(InputError):
    """Bad input in the files of the source `asset`. It lists the other sources' problems too."""

    asset: str
    checks: list[CheckRecord]


class Ingestion:
    def __init__(self, context: RunContext) -> None:
        self._context = context

    def source(self, source: InputSource) -> AssetRecord:
        """Its record stands as long as its own files do, and read as the same rows."""
        context, tables = self._context, [table.table_name() for table in source.tables()]
        reading = None if self._stored_inputs else self._reading
        files = files_holding(tables, self._tables_by_file, context.sources.files)
        draft = context.draft(source.name, {"files": context.sources.settings["files"]}, files)
        faults = map(str, reading.problems_in(tables)) if reading else ()
        draft.checks = [checked(SOURCE_CHECK, assets()[source.name].checks[SOURCE_CHECK], faults)]
        if reading and not draft.checks[0].passed:
            error = SourceError(*reading.problems)
            error.asset, error.checks = source.name, draft.checks
            raise error
        draft.rows = {name: self._rows.get(name, 0) for name in tables}
        if (earlier := self._published(draft)) and not context.options.force:
            return earlier.model_copy(update={"reused": True})
        return draft

    def inputs(self) -> AssetRecord:
        if self._stored_inputs:
            return self._stored_inputs
        if self._reading.problems:
            raise InputError(*self._reading.problems)
        tables = self._reading.tables | _starting_timetable(self._context)
        del self._reading  # the stages read from the warehouse, and need the memory
        return self._context.stored(self._draft, graph.ingested_tables(), Tables(), lambda: tables)

    def _published(self, draft: AssetRecord) -> AssetRecord | None:
        """The same source in the last results of this scenario, or else of one of its bases."""
        records = (snapshot.run.asset(draft.name) for snapshot in self._snapshots)
        same = draft.fingerprint, draft.rows
        return next((r for r in records if r and (r.fingerprint, r.rows) == same), None)

    @cached_property
    def _snapshots(self) -> list[Snapshot]:
        scenario = self._context.scenario
        return snapshots_among(self._context.workspace, [scenario.name, *scenario.bases])

    @cached_property
    def _draft(self) -> AssetRecord:
        sources = self._context.sources
        settings = {key: v for key, v in sources.settings.items() if key not in _NOT_VALIDATED}
        start = {"start_from": sources.starting_timetable} if sources.starting_timetable else {}
        return self._context.draft(INPUTS, settings, sources.files | start)

    @cached_property
    def _stored_inputs(self) -> AssetRecord | None:
        draft = self._draft
        with self._context.partition() as partition:
            return self._context.reused(partition, draft)

    @cached_property
    def _reading(self) -> Reading:
        scenario = self._context.scenario
        self._context.warehouse.close()
        self._context.advance(0, "Reading the files of all sources")
        reading = read_scenario(scenario.folders, scenario.settings)
        if scenario.file_fingerprints() != self._context.sources.files:
            message = "The scenario's files changed while they were being read."
            raise InputError(Problem(message, "Plan it again once they are complete."))
        return reading

    @cached_property
    def _rows(self) -> dict[str, int]:
        if self._stored_inputs:
            return self._stored_inputs.rows
        tables = self._reading.tables
        return {table.table_name(): tables[table].height for table in tables}

    @cached_property
    def _tables_by_file(self) -> dict[str, set[str]]:
        return tables_by_file(self._context.scenario)


def _starting_timetable(context: RunContext) -> Tables:
    if (name := starts_from(context.scenario)) is None:
        return Tables()
    chain_of_starts(context.workspace, context.scenario)
    if context.start is not None:
        return Tables({StartingCall: StartingCall.selected_from(context.start.table(PlannedCall))})
    if name not in (known := all_scenarios(context.workspace)):
        cure = unknown_scenario(name, known).problems[0].cure
    else:
        cure = f"Plan it first, with `railtakt run --scenario {shlex.quote(name)}`."
    message = f"`timetabling.start_from` names {name!r}, which has no planned timetable."
    raise InputError(Problem(message, cure, file="scenario.toml"))
