name,solution
a,1
b,0
c,1
n,3
y,0.5
