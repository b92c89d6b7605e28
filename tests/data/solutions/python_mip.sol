Feasible solution - objective 0.0
0 a 1.0 5.0
1 c 1.0 3.0
2 n 3.0 2.0
3 y 0.5 1.0
