\ Share a budget among four assets, with the least variance for a return of 7%.
Minimize
 variance: [ 0.08 stocks ^2 + 0.008 stocks * bonds + 0.005 bonds ^2 + 0.036 stocks * property
   + 0.03 property ^2 + 0.01 bonds * gold + 0.05 gold ^2 ] / 2
Subject To
 budget: stocks + bonds + property + gold = 1
 return: 0.1 stocks + 0.03 bonds + 0.07 property + 0.01 gold >= 0.07
End
