"""What all solvers share: the door to HiGHS, executors, progress and stopping."""
