Optimal - objective value 24.50000000
      0 a                      1                       1
      2 c                      1                       1
      3 n                      3                       1
