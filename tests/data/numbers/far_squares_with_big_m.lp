Maximize
 2 z + 15999982 x + 2 y + 16000077 w - 3 g - 16000059000208 + [ - 18 x ^2 + 4 x * w - 18 w ^2 ] / 2 - 3 h
Subject To
 m: x + y + 1000000000000 z <= 1000000999994
 d: a - 0.5 x = -500000
Bounds
 999997 <= x <= 1000002
 -6 <= y <= -4
 999994 <= w <= 1000003
 a free
 g free
 b free
 h free
Binaries
 z
General Constraints
 g = PWL ( a ) : (-128, -7) (-4, 6) (0, -6) (2, 3) (128, -8)
 h = MAX ( b , 2 )
End
