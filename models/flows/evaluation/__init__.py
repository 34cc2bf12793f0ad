"""Reports on an assignment: the KPIs, and where its passengers lose their time."""
