"""The parts of the editor's JSON that bear on a plan. Its times are minutes."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat
from pydantic.alias_generators import to_camel

Minutes = Annotated[NonNegativeFloat, Field(le=10_000)]


class _Part(BaseModel):
    model_config = ConfigDict(
        alias_generator=to_camel, allow_inf_nan=False, coerce_numbers_to_str=True, frozen=True
    )


class Port(_Part):
    id: int
    trainrun_section_id: int


class Transition(_Part):
    port1_id: int
    port2_id: int
    is_non_stop_transit: bool = False


class StopTime(_Part):
    haltezeit: Minutes | None = None


class Node(_Part):
    id: int
    betriebspunkt_name: str | None = None
    full_name: str | None = None
    position_x: float = 0
    position_y: float = 0
    ports: list[Port] = Field(default_factory=list)
    transitions: list[Transition] = Field(default_factory=list)
    connections: list[object] = Field(default_factory=list)
    perronkanten: Annotated[int, Field(ge=0, le=100)] | None = None
    connection_time: Minutes | None = None
    trainrun_category_haltezeiten: dict[str, StopTime] | None = None


class Time(_Part):
    time: Annotated[float, Field(ge=-10_000, le=10_000)]
    consecutive_time: Annotated[float, Field(ge=-10_000, le=10_000)] | None = None


class TrainrunSection(_Part):
    id: int
    trainrun_id: int
    source_node_id: int
    target_node_id: int
    source_departure: Time
    target_arrival: Time
    target_departure: Time
    source_arrival: Time
    travel_time: Time
    backward_travel_time: Time | None = None
    number_of_stops: int | None = None


class Trainrun(_Part):
    id: int
    name: str | None = None
    category_id: int
    frequency_id: int
    trainrun_time_category_id: int | None = None
    direction: Literal["round_trip", "one_way"] = "round_trip"


class Category(_Part):
    id: int
    short_name: str
    color_ref: str | None = None
    fach_category: str | None = None
    section_headway: Minutes | None = None
    minimal_turnaround_time: Minutes | None = None


class Frequency(_Part):
    id: int
    frequency: int = Field(gt=0, le=1440)
    offset: int = 0


class TimeCategory(_Part):
    id: int
    line_pattern_ref: str = "7/24"


class Metadata(_Part):
    trainrun_categories: list[Category]
    trainrun_frequencies: list[Frequency]
    trainrun_time_categories: list[TimeCategory] = Field(default_factory=list)


class Document(_Part):
    nodes: list[Node]
    trainrun_sections: list[TrainrunSection]
    trainruns: list[Trainrun]
    metadata: Metadata
