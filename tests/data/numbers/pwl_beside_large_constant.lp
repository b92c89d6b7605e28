Minimize
 obj: + 110 x0 - 16000033 x1 + 0 x2 - 54 x3 + 39 x4 + [ + 32 x0 ^2 - 32 x0 * x3 + 16 x1 ^2 + 72 x2 ^2 - 144 x2 * x4 + 8 x3 ^2 + 72 x4 ^2 ] / 2 + 8000033000144
Subject To
 r0: + 5 x0 - 7 x1 + 2 x2 + 3 x3 <= -6999950
Bounds
 0 <= x0 <= 9
 1000000 <= x1 <= 1000004
 2 <= x2 <= 40
 -3 <= x3 <= 5
 -inf <= x4 <= inf
PWLObj
 x2: (-3, -5) (-1, -23) (3, -27)
General Constraints
 g0: x4 = MAX ( x0 , x3 )
End
