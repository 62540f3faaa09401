\ Problem name: production
\ A staircase plan: four quarters of making chairs and tables. Only the stock carried over links a
\ quarter to the next. Hours beyond 400 a quarter are overtime. The figures are made up.
Minimize
 cost: 20 chairs1 + 45 tables1 + 2 chair_stock1 + 5 table_stock1 + 12 overtime1
     + 20 chairs2 + 45 tables2 + 2 chair_stock2 + 5 table_stock2 + 12 overtime2
     + 22 chairs3 + 50 tables3 + 2 chair_stock3 + 5 table_stock3 + 12 overtime3
     + 22 chairs4 + 50 tables4 + 12 overtime4
Subject To
 chair_demand1:                chairs1 - chair_stock1 = 60
 table_demand1:                tables1 - table_stock1 = 20
 hours1: 2 chairs1 + 5 tables1 - overtime1 <= 400
 chair_demand2: chair_stock1 + chairs2 - chair_stock2 = 90
 table_demand2: table_stock1 + tables2 - table_stock2 = 35
 hours2: 2 chairs2 + 5 tables2 - overtime2 <= 400
 chair_demand3: chair_stock2 + chairs3 - chair_stock3 = 140
 table_demand3: table_stock2 + tables3 - table_stock3 = 60
 hours3: 2 chairs3 + 5 tables3 - overtime3 <= 400
 chair_demand4: chair_stock3 + chairs4 = 110
 table_demand4: table_stock3 + tables4 = 50
 hours4: 2 chairs4 + 5 tables4 - overtime4 <= 400
Bounds
 overtime1 <= 80
 overtime2 <= 80
 overtime3 <= 80
 overtime4 <= 80
End
