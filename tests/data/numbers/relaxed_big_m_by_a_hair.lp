Maximize
 obj: + 1 x0 + 0 x1 - 39 x2 + 105 x3 + [ - 32 x2 ^2 + 96 x2 * x3 - 90 x3 ^2 ] / 2 - 97
Subject To
 r0: + 1 x0 + 1 x2 + 3 x3 = 5
 r1: - 7 x0 - 3 x1 + 3 x2 + 3 x3 <= -11
 r2: - 2 x2 - 1 x3 <= -2
 r3: - 2 x0 - 1 x1 + 1 x2 - 1000000000000 x3 >= -999999999999
Bounds
 0 <= x0 <= 1
 1 <= x1 <= 6
 0 <= x2 <= 1
 0 <= x3 <= 1
Binaries
 x0
 x2
 x3
Generals
 x1
General Constraints
 g0: x3 = OR ( x2 , x0 )
End
