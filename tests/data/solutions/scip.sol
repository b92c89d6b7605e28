objective value:                                 24.5
a                                                   1 	(obj:5)
n                                                   4 	(obj:2)
y                                                 1.5 	(obj:1)
