\ Which depots to open, and what to ship from each to two regions.
Minimize
 cost: 310 open[leeds] + 230 open[york] + 250 open[hull] + 30 trucks
   + 4 ship[leeds,north] + 7 ship[leeds,south]
   + 3 ship[york,north] + 6 ship[york,south]
   + 8 ship[hull,north] + 2.5 ship[hull,south]
Subject To
 capacity[leeds]: ship[leeds,north] + ship[leeds,south] - 60 open[leeds] <= 0
 capacity[york]: ship[york,north] + ship[york,south] - 45 open[york] <= 0
 capacity[hull]: ship[hull,north] + ship[hull,south] - 50 open[hull] <= 0
 demand[north]: ship[leeds,north] + ship[york,north] + ship[hull,north] >= 48
 demand[south]: ship[leeds,south] + ship[york,south] + ship[hull,south] >= 37.5
 fleet: ship[leeds,north] + ship[leeds,south] + ship[york,north] + ship[york,south]
   + ship[hull,north] + ship[hull,south] - 20 trucks <= 0
Bounds
 trucks <= 10
Binaries
 open[leeds] open[york] open[hull]
Generals
 trucks
End
