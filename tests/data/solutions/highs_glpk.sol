c Problem:    start
c Rows:       3
c Columns:    5
c Non-zeros:  12
c Status:     INTEGER OPTIMAL
c Objective:  obj = 24.500001 (MAXimum)
c
s mip 3 5 o 24.500001
i 1 9.500001
i 2 1
i 3 24.500001
j 1 1
j 2 0
j 3 0
j 4 4
j 5 1.500001
e o f
