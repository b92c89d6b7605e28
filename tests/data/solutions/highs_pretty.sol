Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            1            1               Integer     a
        1                   0            1           -0               Integer     b
        2                   0            1           -0               Integer     c
        3                   0          inf            4               Integer     n
        4                   0            2          1.5               Continuous  y
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf          9.5          9.5               w
        1                -inf            1            1               v

Model status: Optimal

Objective value: 24.500001
Objective bound: 24.500001
MIP rel gap: 0%
