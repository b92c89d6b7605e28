\ENCODING=ISO-8859-1
\Problem name: 

Maximize
 obj1: x1#0 + 2 open(1)#1 + 3 _2nd#2 + a_b#3 + fmlo#4 + _e1#5
Subject To
 c1: x1#0 + open(1)#1 + _2nd#2 <= 8
Bounds
 0 <= x1#0 <= 3
 0 <= open(1)#1 <= 4
 0 <= _2nd#2 <= 2
 0 <= a_b#3 <= 2
 0 <= fmlo#4 <= 2
 0 <= _e1#5 <= 2
Generals
 x1#0  open(1)#1 
End
