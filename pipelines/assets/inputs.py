"""The check on the ingested inputs."""

from collections.abc import Iterator

from models.schema import catalogue
from models.schema.railway import Station
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.assets.stage import Check


def dangling_references(tables: Tables, settings: Settings) -> Iterator[str]:
    for table in tables:
        for reference in table.references:
            named = tables[table].select(reference.columns).drop_nulls().unique(maintain_order=True)
            known = tables[catalogue()[reference.table]]
            lost = named.join(
                known, left_on=reference.columns, right_on=reference.target, how="anti"
            )
            for row in lost.iter_rows():
                value = ", ".join(map(str, row))
                yield f"{table.table_name()} names {value}, which is not in {reference.table}."


references_resolve = Check(
    name="references_resolve",
    description="Every station, train and platform that a row names exists.",
    guards=Station,
    faults=dangling_references,
)
