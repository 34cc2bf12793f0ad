"""railML 2 timetables, in (`reader`) and out (`writer`).

The reader collects the file's `infrastructure`, operating `periods`, train `parts` and the `trains`
that are made of them. Each train part is a trip of the shared importer.
"""
