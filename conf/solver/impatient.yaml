# Gives up early, for wide sweeps in which some jobs have no solution.
max_time: 30
max_iterations: 300
