Maximize
 obj: - 2 x0 - 4 x1 - 3 x2 - 3 x3 + [ - 10 x1 ^2 ] / 2 - 7
Subject To
 r0: + 5 x0 + 3 x1 - 3 x2 + 2 x3 = 23
 r1: + 1 x0 - 2 x1 - 1 x2 <= 4
 r2: + 5 x1 - 2 x2 = -4
 r3: - 7 x0 + 1000000000 x1 + 1 x2 + 3 x3 >= 3
 r4: - 1000000000 x0 + 1 x1 <= 0
 r5: - 2 x0 - 1000000000 x1 + 1 x2 - 3 x3 >= -1000000022
Bounds
 0 <= x0 <= 3
 0 <= x1 <= 1
 1 <= x2 <= 6
 4 <= x3 <= 20
Binaries
 x1
Generals
 x0
 x2
Semi-continuous
 x3
End
