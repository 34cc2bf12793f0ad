"""A platform and routes for every call, after Sels et al. (2014).

Start at `stage.plan_platforms`. It builds one `problem` for each station, runs the `solvers`, and
writes the `reports`. The `checks` judge any plan on their own. `studies` and `capacity` serve the
commands that work without a run. See docs/methods/platforming.md.
"""
