"""The railway as tables, settings and mathematics. It knows no Dagster, Streamlit or files.

Start with `schema` for the tables and `network` for the railway's events, activities and rules.
`demand` and `flows` put passengers on a timetable. `timetabling`, `platforming` and `possessions`
hold the solvers.
"""
