Minimize
 obj: - 1 x0 - 9 x1 - 3 x2 + 0 x3 - 3 x4 + 0 x5 + 2 x6 + 7
Subject To
 r0: + 3 x3 + 1 x4 >= 0
 r1: - 2 x2 + 2 x3 + 1 x5 = -3400172807
 r2: - 2 x2 - 10000000000 x5 >= -13400172805
 r3: - 10000000000 x0 + 1 x2 <= 1700086399
Bounds
 -2 <= x0 <= 2
 0 <= x1 <= 9
 1700086399 <= x2 <= 2700086399
 4 <= x3 <= 2
 0 <= x4 <= 1
 0 <= x5 <= 1
 0 <= x6 <= 1
Binaries
 x4
 x5
 x6
Generals
 x0
 x3
Semi-continuous
 x3
SOS
 s0: S1 :: x1:1 x4:2 x0:3
PWLObj
 x5: (-3, 1) (1, -7) (3, -3) (9, 15)
General Constraints
 g0: x6 = OR ( x5 , x4 )
End
