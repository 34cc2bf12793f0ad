"""Selections that live in the URL, so that any view can be bookmarked or sent on."""

from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from dashboards.results import Results
from dashboards.words import label

_SELECT_WIDTH = 250


def select(
    title: str, parameter: str, options: Mapping[str, str], default: str | None = None, **look: Any
) -> str:
    """A drop-down list of options, given as {value: what is shown}. It never reads markup."""
    look.setdefault("width", _SELECT_WIDTH)
    return str(st.selectbox(title, **_bound_to_url(parameter, options, default), **look))


def switch(
    title: str, parameter: str, options: Iterable[str], default: str | None = None, **look: Any
) -> str:
    """A row of buttons. Streamlit reads their labels as Markdown: never pass names from data."""
    arguments = _bound_to_url(parameter, {option: label(option) for option in options}, default)
    return str(st.segmented_control(title, required=True, **arguments, **look))


def select_station(
    results: Results, title: str, parameter: str, default: str, among: Iterable[str] | None = None
) -> str:
    allowed = set(results.station_names if among is None else among)
    names = {station: name for station, name in results.station_names.items() if station in allowed}
    return select(title, parameter, names, default)


def select_ends(results: Results, default: tuple[str, str] | None = None) -> tuple[str, str]:
    start, end = default or results.main_journey
    ends = select_station(results, "From", "from", start), select_station(results, "To", "to", end)
    return results.ends(*ends)


def switch_timetable(results: Results) -> str:
    return switch("Timetable", "timetable", results.timetables, "optimised")


def toolbar() -> Any:
    """A row for a view's selections."""
    return st.container(horizontal=True)


def choose(**values: str) -> None:
    """Set selections. They outrank the URL until a page has been drawn with them.

    The browser may ask for another run, such as a periodic one, before its URL has caught up.
    """
    st.session_state.setdefault("undrawn", {}).update(values)
    st.query_params.update(values)


def last_choice(parameter: str) -> str | None:
    """What the visitor chose on any page, which a link to another page does not carry."""
    return st.session_state.get("remembered", {}).get(parameter)


def mark_choices_drawn() -> None:
    st.session_state.pop("undrawn", None)


def _bound_to_url(
    parameter: str, options: Mapping[str, str], default: str | None
) -> dict[str, Any]:
    """Widget arguments. The URL decides, then the visitor's last choice, then the default.

    Streamlit's own binding puts labels rather than ids in the URL, and bars other code from
    setting them, as a click on a table's row must.
    """
    remembered = st.session_state.setdefault("remembered", {})
    asked = st.session_state.get("undrawn", {}).get(parameter, st.query_params.get(parameter))
    if asked in options:
        remembered[parameter] = asked
    wishes = remembered.get(parameter), default, *options
    key, value = f"choice-{parameter}", next(wish for wish in wishes if wish in options)
    st.session_state[key] = value
    if st.query_params.get(parameter) != value and value == remembered.get(parameter):
        st.query_params[parameter] = value
    return {
        "options": list(options),
        "format_func": options.get,
        "key": key,
        "on_change": lambda: choose(**{parameter: st.session_state[key]}),
    }
