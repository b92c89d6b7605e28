\Written from user model (presolvestate=0x680061)
\Names escaped using: @

\Problem name: noname                                                           
\FICO Xpress v9.9.1, Community, written 18:54:04, Dec 23, 2026

Minimize
__OBJ___: -3 + open@5B1@5D + 2 @_gen + 4 @_2nd - free - 3 x + 2 flow(a,b) - @_st
 + 4 Max + 2 @_end - 2 C10 + 2 C11 + [ 2 @_2nd^2 - 4 @_2nd * x + 2 x^2 ] / 2

Subject To
R1: @_2nd <= 12 
          @_2nd >= -12 
R2: free <= 12 
          free >= -12 
R3: x <= 12 
          x >= -12 
R4: flow(a,b) <= 12 
          flow(a,b) >= -12 
R5: @_st <= 12 
          @_st >= -12 
R6: Max <= 12 
          Max >= -12 
R7: @_end <= 12 
          @_end >= -12 
R8: 4 open@5B1@5D - 3 @_gen + x + 4 @_end <= 28.5 
R9: - flow(a,b) - @_st + 2 Max + @_end <= 26.5 
          - flow(a,b) - @_st + 2 Max + @_end >= -15 
R10: 4 open@5B1@5D - @_2nd + 4 @_st + @_end <= 18.5 
          4 open@5B1@5D - @_2nd + 4 @_st + @_end >= -17 
R11: 4 open@5B1@5D + 4 @_gen + 2 @_2nd + @_st >= -29 

Delayed rows
R12: 4 open@5B1@5D + 4 @_gen + @_end <= 6 

Model cuts
R13: @_gen + 4 Max <= 999 

\Special Ordered Sets
SOS1: 0 open@5B1@5D + 2 @_end + 3 @_st = S2

General Constraints
GC1: C10 = ABS ( x )
GC2: C11 = MAX ( @_2nd , x , -1.5 , 2.5 )

Bounds
-inf <= free <= 5 
-4 <= x <= 6 
flow(a,b) <= 8 
@_st = 3 
Max <= 8 
@_end <= 8 
-99 <= C10 <= 99 
-99 <= C11 <= 99 

Generals
@_2nd free @_st 

Binaries
open@5B1@5D @_gen 

Semi Continuous
flow(a,b) > 2 
Max > 3 

Semi Integers
@_end > 1 

End
