"""The compiled timetable search, which serves the railway model, PESP and PESP with rerouting.

Method: simulated annealing on a periodic event-activity network (Serafini and Ukovich 1989). Each
move shifts a tree of events optimally, by dynamic programming. Between rounds of moves a model
evaluates the timetable and weighs the activities anew (the reflow and retime loop of Sels 2011).

Start at `loop.py`, or for fixed weights at `population.py`. From there, top down:

    model.py, problem.py   what a model must provide, and the arrays that it provides
    parameters.py          every tuning constant
    epochs.py, chain.py    annealing chains side by side, and one chain's rounds and kicks
    relinking.py           trials of single changes, decided by the true value
    contraction.py         the problem with events merged into nodes, and its temperatures
    sweep.py               the compiled loop of moves
    neighbourhoods.py      which nodes a move takes
    tree_move.py           the dynamic programme that shifts them
"""
