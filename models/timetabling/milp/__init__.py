"""The timetabling MILP after Sels, for fixed passenger flows."""
