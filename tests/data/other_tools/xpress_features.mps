* Names escaped using: @
* FICO Xpress v9.9.1, Community, written 18:54:04, Dec 23, 2026
* Written from user model (presolvestate=0x680061)
NAME          noname
ROWS
 N  __OBJ___        
 L  R1              
 L  R2              
 L  R3              
 L  R4              
 L  R5              
 L  R6              
 L  R7              
 L  R8              
 L  R9              
 L  R10             
 G  R11             
DELAYEDROWS
 L  R12             
MODELCUTS
 L  R13             
COLUMNS
    open[1]           __OBJ___          1
    open[1]           R8                4
    open[1]           R10               4
    open[1]           R11               4
    open[1]           R12               4
    gen               __OBJ___          2
    gen               R8                -3
    gen               R11               4
    gen               R12               4
    gen               R13               1
    @_2nd             __OBJ___          4
    @_2nd             R1                1
    @_2nd             R10               -1
    @_2nd             R11               2
    free              __OBJ___          -1
    free              R2                1
    x                 __OBJ___          -3
    x                 R3                1
    x                 R8                1
    flow(a,b)         __OBJ___          2
    flow(a,b)         R4                1
    flow(a,b)         R9                -1
    st                __OBJ___          -1
    st                R5                1
    st                R9                -1
    st                R10               4
    st                R11               1
    Max               __OBJ___          4
    Max               R6                1
    Max               R9                2
    Max               R13               4
    end               __OBJ___          2
    end               R7                1
    end               R8                4
    end               R9                1
    end               R10               1
    end               R12               1
    C10               __OBJ___          -2
    C11               __OBJ___          2
SETS
 S2 SOS1            
    SOS1              open[1]           0
    SOS1              end               2
    SOS1              st                3
RHS
    RHS00001          __OBJ___          3
    RHS00001          R1                12
    RHS00001          R2                12
    RHS00001          R3                12
    RHS00001          R4                12
    RHS00001          R5                12
    RHS00001          R6                12
    RHS00001          R7                12
    RHS00001          R8                28.5
    RHS00001          R9                26.5
    RHS00001          R10               18.5
    RHS00001          R11               -29
    RHS00001          R12               6
    RHS00001          R13               999
RANGES
    RNG00001          R1                24
    RNG00001          R2                24
    RNG00001          R3                24
    RNG00001          R4                24
    RNG00001          R5                24
    RNG00001          R6                24
    RNG00001          R7                24
    RNG00001          R9                41.5
    RNG00001          R10               35.5
BOUNDS
 BV BND00001          open[1]         
 BV BND00001          gen             
 LI BND00001          @_2nd             -0
 UI BND00001          free              5
 LO BND00001          free              -1e+20
 UP BND00001          x                 6
 LO BND00001          x                 -4
 SC BND00001          flow(a,b)         8
 LO BND00001          flow(a,b)         2
 FX BND00001          st                3
 UI BND00001          st                3
 LO BND00001          st                3
 SC BND00001          Max               8
 LO BND00001          Max               3
 SI BND00001          end               8
 UP BND00001          C10               99
 LO BND00001          C10               -99
 UP BND00001          C11               99
 LO BND00001          C11               -99
QUADOBJ
    @_2nd             @_2nd             2
    @_2nd             x                 -2
    x                 x                 2
GENCONS
 ABS GC1             
    C10             
    x               
 MAX GC2             
    C11             
    @_2nd           
    x               
    -1.5
    2.5
ENDATA
