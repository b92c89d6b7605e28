Minimize
 obj: + 21 x0 - 7 x1 - 9 x2 - 2 x3 - 31 x4 + 3 x5 + [ + 18 x0 ^2 - 36 x0 * x4 + 8 x1 ^2 + 18 x4 ^2 ] / 2 - 74
Subject To
 r0: + 3 x0 + 5 x1 + 3 x2 - 2 x4 <= 32
 r1: + 3 x0 + 3 x1 - 7 x2 <= 54
 r2: - 2 x0 + 1 x2 - 7 x5 <= -32
 r3: + 3 x0 + 5 x2 - 7 x4 - 7 x5 <= -9
 r4: + 2 x0 - 3 x2 - 10000000000 x4 + 1 x5 <= 28
 r5: - 10000000000 x0 + 1 x2 <= 0
 r6: - 10000000000 x0 + 1 x5 <= 0
 r7: - 2 x1 + 3 x2 + 1 x5 <= -22
Bounds
 0 <= x0 <= 1000000000
 1 <= x1 <= 6
 -inf <= x2 <= 1000000000000
 5 <= x3 <= 3
 0 <= x4 <= 1
 -inf <= x5 <= inf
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
