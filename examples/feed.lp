\ The cheapest 100 kg of feed with enough protein and energy.
Minimize
 cost: 0.3 corn + 0.55 soy + 0.2 barley
Subject To
 batch: corn + soy + barley = 100
 protein: 0.1 corn + 0.5 soy + 0.1 barley >= 20
 energy: 3.4 corn + 2.5 soy + 2.9 barley >= 290
Bounds
 barley <= 30
End
