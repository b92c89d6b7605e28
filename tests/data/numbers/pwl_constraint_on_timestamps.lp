Minimize
 obj: - 1 x0 + 1 x1 + 7 x2 + 3 x3 + 0 x4
Subject To
 r0: - 7 x1 - 3 x2 - 3 x4 >= -5100000014
 r1: - 1 x0 - 1 x3 + 1 x4 <= 1700000003
 r2: - 1 x0 + 3 x4 = 5100000002
 r3: + 1 x0 - 10000000000 x2 <= 0
 i0: x2 = 1 -> - 7 x0 + 3 x1 + 3 x2 - 7 x3 <= -25
 i1: x2 = 1 -> - 2 x0 + 3 x1 + 1 x3 + 3 x4 = 5099999998
 i2: x2 = 0 -> - 7 x0 - 7 x1 + 5 x2 - 2 x3 = -24
Bounds
 0 <= x0 <= 9
 0 <= x1 <= 1000000000000
 0 <= x2 <= 1
 4 <= x3 <= 2
 1699999998 <= x4 <= 1700000005
Binaries
 x2
Generals
 x3
Semi-continuous
 x3
SOS
 s0: S2 :: x0:1 x2:2 x1:3
General Constraints
 g0: x4 = PWL ( x1 ) : (-1, 1700000007) (3, 1699999987) (8, 1700000002)
End
