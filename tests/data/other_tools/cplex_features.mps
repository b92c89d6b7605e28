* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1     
 G  c1       
 G  c2       
 G  c3       
 G  c4       
 G  c5       
 G  c6       
 G  c7       
 L  c8       
 G  c9       
 G  c10      
 G  c11      
 E  i1       
 G  i2       
USERCUTS
 L  u1       
LAZYCONS
 L  l1       
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    open[1]    obj1                             1
    open[1]    c8                               4
    open[1]    c10                              4
    open[1]    c11                              4
    open[1]    u1                              -3
    open[1]    l1                               1
    gen        obj1                             2
    gen        c8                              -3
    gen        c11                              4
    gen        l1                               1
    2nd        obj1                             4
    2nd        c1                               1
    2nd        c10                             -1
    2nd        c11                              2
    2nd        i1                               4
    2nd        i2                              -3
    2nd        l1                               4
    free       obj1                            -1
    free       c2                               1
    free       i1                               1
    free       i2                               1
    MARK0001  'MARKER'                 'INTEND'
    x          obj1                            -3
    x          c3                               1
    x          c8                               1
    flow(a,b)  obj1                             2
    flow(a,b)  c4                               1
    flow(a,b)  c9                              -1
    MARK0002  'MARKER'                 'INTORG'
    st         obj1                            -1
    st         c5                               1
    st         c9                              -1
    st         c10                              4
    st         c11                              1
    st         u1                               2
    MARK0003  'MARKER'                 'INTEND'
    Max        obj1                             4
    Max        c6                               1
    Max        c9                               2
    MARK0004  'MARKER'                 'INTORG'
    end        obj1                             2
    end        c7                               1
    end        c8                               4
    end        c9                               1
    end        c10                              1
    MARK0005  'MARKER'                 'INTEND'
    x10        obj1                             1
RHS
    rhs        obj1                             3
    rhs        c1                             -12
    rhs        c2                             -12
    rhs        c3                             -12
    rhs        c4                             -12
    rhs        c5                             -12
    rhs        c6                             -12
    rhs        c7                             -12
    rhs        c8                            28.5
    rhs        c9                             -15
    rhs        c10                            -17
    rhs        c11                            -29
    rhs        i1                               2
    rhs        i2                               2
    rhs        u1                             999
    rhs        l1                               6
RANGES
    rng        c1                              24
    rng        c2                              24
    rng        c3                              24
    rng        c4                              24
    rng        c5                              24
    rng        c6                              24
    rng        c7                              24
    rng        c9                            41.5
    rng        c10                           35.5
BOUNDS
 BV bnd        open[1]  
 BV bnd        gen      
 LI bnd        2nd        0
 MI bnd        free     
 UP bnd        free                             5
 LO bnd        x                               -4
 UP bnd        x                                6
 SC bnd        flow(a,b)                        8
 LO bnd        flow(a,b)                        2
 FX bnd        st                               3
 SC bnd        Max                              8
 LO bnd        Max                              3
 SC bnd        end                              8
 LO bnd        end                              1
 FR bnd        x10      
QMATRIX
    2nd        2nd                              2
    2nd        x                                1
    x          2nd                              1
    x          x                                1
INDICATORS
 OI i1         open[1]                          0
 FF i2         gen                              1
PWLNAM
 p1        x10       x                               2                       1
PWLCON
 p1                             -3                      -5
 p1                              0                      -5
 p1                              4                      -3
ENDATA
