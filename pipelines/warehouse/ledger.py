"""The warehouse's own table, which says how the rows of all others came about."""

from sqlalchemy import Column, MetaData, String
from sqlmodel import Field, SQLModel

from models.schema import catalogue


class StoredAsset(SQLModel, table=True):
    """One row per asset and scenario, written in the same transaction as the asset's tables."""

    __tablename__ = "stored_assets"
    __mapper_args__ = {"primary_key": ["scenario", "asset"]}

    scenario: str = Field(sa_column=Column(String, nullable=False))
    asset: str = Field(sa_column=Column(String, nullable=False))
    fingerprint: str = Field(sa_column=Column(String, nullable=False))
    record: str = Field(sa_column=Column(String, nullable=False))  # an AssetRecord, as JSON


def declared_metadata() -> MetaData:
    """Every table that a warehouse holds."""
    catalogue()
    return SQLModel.metadata
