Minimize
 [ 2 y ^2 ] / 2 - 2 y
Subject To
 due: t <= 1699999995
Bounds
 7e8 <= t <= 2.7e9
PWLObj
 t: (1699999992, 8) (1700000000, 6) (1700000002, -3) (1700000018, -4)
End
