"""The dashboard's entry. `railtakt dashboard` serves it for the workspace in RAILTAKT_WORKSPACE."""

from pathlib import Path

import streamlit as st

HERE = Path(__file__).parent
PAGES = {
    "overview": ("Overview", "speed"),
    "seasons": ("Seasons", "date_range"),
    "passengers": ("Passengers", "groups"),
    "timetable": ("Timetable", "schedule"),
    "proposals": ("Proposals", "lightbulb"),
    "documents": ("Documents", "menu_book"),
    "platforms": ("Platforms", "train"),
    "possessions": ("Possessions", "construction"),
    "lineage": ("Lineage and quality", "account_tree"),
}

if __name__ == "__main__":
    st.set_page_config(page_title="railtakt", page_icon=HERE / "icon.svg", layout="wide")
    st.logo(HERE / "logo.svg", size="large")
    st.html(HERE / "style.css")
    pages = [
        st.Page(f"views/{name}.py", title=title, icon=f":material/{icon}:")
        for name, (title, icon) in PAGES.items()
    ]
    st.navigation(pages, position="top").run()
