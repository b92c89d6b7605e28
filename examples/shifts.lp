\ Split 30 hours between two people. Overtime starts at 12 hours, and an uneven split costs too.
Minimize
 cost: 20 ann + 26 bob + 15 overtime + 2 uneven
Subject To
 work: ann + bob = 30
 above: extra - ann = -12
 apart: difference - ann + bob = 0
Bounds
 extra free
 difference free
General Constraints
 paid_extra: overtime = MAX ( extra , 0 )
 fairness: uneven = ABS ( difference )
End
