Minimize
 obj: + 0 x0 + 0 x1 + 0 x2 + 0 x3 + 0 x4 + 0 x5 + 1 x6 + 1 x7 + 1 x8 + 1 x9 + 1 x10 + 1 x11 + 1 x12 + 1 x13 + 1 x14 + 1 x15 + 1 x16 + 1 x17 + 1 x18
Subject To
 r0: + 3 x0 + 5 x1 + 3 x2 - 2 x4 - 1 x6 <= 32
 r1: + 3 x0 + 3 x1 - 7 x2 - 1 x7 <= 54
 r2: - 2 x0 + 1 x2 - 7 x5 - 1 x8 <= -32
 r3: + 3 x0 + 5 x2 - 7 x4 - 7 x5 - 1 x9 <= -9
 r4: + 2 x0 - 3 x2 - 10000000000 x4 + 1 x5 - 1 x10 <= 28
 r5: - 10000000000 x0 + 1 x2 - 1 x11 <= 0
 r6: - 10000000000 x0 + 1 x5 - 1 x12 <= 0
 r7: - 2 x1 + 3 x2 + 1 x5 - 1 x13 <= -22
 r8: + 1 x0 + 1 x14 - 1 x15 <= 1000000000
 r9: + 1 x1 + 1 x16 - 1 x17 <= 6
 r10: + 1 x2 - 1 x18 <= 1000000000000
Bounds
 -inf <= x0 <= inf
 -inf <= x1 <= inf
 -inf <= x2 <= inf
 5 <= x3 <= 3
 0 <= x4 <= 1
 -inf <= x5 <= inf
 0 <= x6 <= inf
 0 <= x7 <= inf
 0 <= x8 <= inf
 0 <= x9 <= inf
 0 <= x10 <= inf
 0 <= x11 <= inf
 0 <= x12 <= inf
 0 <= x13 <= inf
 0 <= x14 <= inf
 0 <= x15 <= inf
 0 <= x16 <= inf
 0 <= x17 <= inf
 0 <= x18 <= inf
Binaries
 x4
Generals
 x0
 x1
Semi-continuous
 x3
General Constraints
 g0: x5 = NORM ( INF ) ( x2 , x4 )
End
