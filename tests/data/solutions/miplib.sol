=obj= 24.5
a 1
n 4
y 1.5
