Model status
Optimal

# Primal solution values
Feasible
Objective 24.500001
Objective_bound 24.500001
MIP_rel_gap 0
# Columns -3 sparse
a 1 0
n 4 3
y 1.500001 4
