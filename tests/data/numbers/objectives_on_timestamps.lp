\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize multi-objectives
  OBJ0: Priority=3 Weight=1 AbsTol=0 RelTol=0
   - x0 + 4 x1 + 0.5 x4 - 6.8e+09 Constant0
  OBJ1: Priority=2 Weight=1 AbsTol=0 RelTol=0
   x0 - 2 x2 + 0.5 x4 + 2e+06 Constant1
  OBJ2: Priority=1 Weight=1 AbsTol=0 RelTol=0
   0.5 x2 - 2 x3 - 2 x4 + 3.3995e+09 Constant2
Subject To
 r0: 2 x0 + 4 x3 - 3 x4 <= 6.800000001e+09
 r1: 0.5 x2 + 4 x3 + x4 <= 6.800500007e+09
 r2: - 3 x0 + x1 + 4 x4 <= 1.700000005e+09
 r3: - 2 x0 + 2 x1 + 2 x4 <= 3.400000008e+09
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 -5 <= x0 <= 2
 1.699999999e+09 <= x1 <= 1.700000004e+09
 999998 <= x2 <= 1.000004e+06
 1.699999996e+09 <= x3 <= 1.700000009e+09
 -5 <= x4 <= 8
 Constant0 = 1
 Constant1 = 1
 Constant2 = 1
Generals
 x1 x2 x3
End
