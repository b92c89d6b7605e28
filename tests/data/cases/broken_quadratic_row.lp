Minimize
 risk: 2 x + y
Subject To
 budget: x + y + [ x ^2 + y ^2 ] <= 4
End
