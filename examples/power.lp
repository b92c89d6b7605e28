\ What a town's utility should build, and how it should run its plants, for one year. The figures are invented.
\ build is in MW, run in GWh, emissions in kt of CO2, and the cost in thousands a year.
\ The year has four kinds of hour: peak (760 h), day (3200 h), night (3800 h) and calm (1000 h).
\ A coal plant of 600 MW is already there.
Minimize
 cost: 70 build[gas] + 130 build[wind] + 60 build[solar] + 240 build[biomass]
   + 32 run[coal,peak] + 32 run[coal,day] + 32 run[coal,night] + 32 run[coal,calm]
   + 58 run[gas,peak] + 58 run[gas,day] + 58 run[gas,night] + 58 run[gas,calm]
   + 85 run[biomass,peak] + 85 run[biomass,day] + 85 run[biomass,night] + 85 run[biomass,calm]
Subject To
 demand[peak]: run[coal,peak] + run[gas,peak] + run[biomass,peak] + 0.114 build[wind] >= 684
 demand[day]: run[coal,day] + run[gas,day] + run[biomass,day] + 0.96 build[wind] + 1.28 build[solar] >= 2240
 demand[night]: run[coal,night] + run[gas,night] + run[biomass,night] + 1.444 build[wind] >= 1824
 demand[calm]: run[coal,calm] + run[gas,calm] + run[biomass,calm] + 0.05 build[wind] + 0.08 build[solar] >= 620
 gas[peak]: run[gas,peak] - 0.76 build[gas] <= 0
 gas[day]: run[gas,day] - 3.2 build[gas] <= 0
 gas[night]: run[gas,night] - 3.8 build[gas] <= 0
 gas[calm]: run[gas,calm] - build[gas] <= 0
 biomass[peak]: run[biomass,peak] - 0.76 build[biomass] <= 0
 biomass[day]: run[biomass,day] - 3.2 build[biomass] <= 0
 biomass[night]: run[biomass,night] - 3.8 build[biomass] <= 0
 biomass[calm]: run[biomass,calm] - build[biomass] <= 0
 emissions: 0.9 run[coal,peak] + 0.9 run[coal,day] + 0.9 run[coal,night] + 0.9 run[coal,calm]
   + 0.36 run[gas,peak] + 0.36 run[gas,day] + 0.36 run[gas,night] + 0.36 run[gas,calm] <= 5000
Bounds
 run[coal,peak] <= 456
 run[coal,day] <= 1920
 run[coal,night] <= 2280
 run[coal,calm] <= 600
 build[wind] <= 800
 build[solar] <= 900
 build[biomass] <= 120
End
