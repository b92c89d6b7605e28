\ENCODING=ISO-8859-1
\Problem name: 

Minimize
 obj1: open(1)#0 + 2 gen#1 + 4 _2nd#2 - free#3 - 3 x#4 + 2 flow(a,b)#5 - st#6
       + 4 Max#7 + 2 _end#8 + x10#9 + [ 2 _2nd#2 ^2 + 2 _2nd#2 * x#4 + x#4 ^2
       ] / 2 - 3
Subject To
 c1:  _2nd#2 - Rgc1  = -12
 c2:  free#3 - Rgc2  = -12
 c3:  x#4 - Rgc3  = -12
 c4:  flow(a,b)#5 - Rgc4  = -12
 c5:  st#6 - Rgc5  = -12
 c6:  Max#7 - Rgc6  = -12
 c7:  _end#8 - Rgc7  = -12
 c8:  4 open(1)#0 - 3 gen#1 + x#4 + 4 _end#8 <= 28.5
 c9:  - flow(a,b)#5 - st#6 + 2 Max#7 + _end#8 - Rgc9  = -15
 c10: 4 open(1)#0 - _2nd#2 + 4 st#6 + _end#8 - Rgc10  = -17
 c11: 4 open(1)#0 + 4 gen#1 + 2 _2nd#2 + st#6 >= -29
 i1: open(1)#0 = 0 <- 4 _2nd#2 + free#3  = 2
 i2: gen#1 = 1 <-> - 3 _2nd#2 + free#3 => 2
User Cuts
 u1: 2 st#6 - 3 open(1)#0 <= 999
Lazy Constraints
 l1: 4 _2nd#2 + gen#1 + open(1)#0 <= 6
Bounds
 0 <= open(1)#0 <= 1
 0 <= gen#1 <= 1
      _2nd#2 >= 0
 -Inf <= free#3 <= 5
-4 <= x#4 <= 6
 2 <= flow(a,b)#5 <= 8
      st#6 = 3
 3 <= Max#7 <= 8
 1 <= _end#8 <= 8
      x10#9 Free
 0 <= Rgc1 <= 24
 0 <= Rgc2 <= 24
 0 <= Rgc3 <= 24
 0 <= Rgc4 <= 24
 0 <= Rgc5 <= 24
 0 <= Rgc6 <= 24
 0 <= Rgc7 <= 24
 0 <= Rgc9 <= 41.5
 0 <= Rgc10 <= 35.5
Binaries
 open(1)#0  gen#1 
Generals
 _2nd#2  free#3  st#6  _end#8 
Semi-Continuous
 flow(a,b)#5  Max#7  _end#8 
Pwl
 p1: x10#9 = x#4 2 (-3, -5) (0, -5) (4, -3) 1
End
