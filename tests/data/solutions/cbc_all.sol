Optimal - objective value 24.50000000
      0 w                    9.5                       1
      1 v                      0                      -0
      0 a                      1                       1
      1 b                      0                       1
      2 c                      1                       1
      3 n                      3                       1
      4 y                    0.5                       0
