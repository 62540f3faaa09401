* A day's diet at least cost. Columns are portions, costs are in cents, and the
* figures are made up. Energy (kcal) has a range: from 2000 to 2400.
NAME          DIET
ROWS
 N  cost
 G  energy
 G  protein
 G  calcium
 L  fat
COLUMNS
    oats      cost      30        energy    300
    oats      protein   10        calcium   40
    oats      fat       5
    milk      cost      25        energy    160
    milk      protein   8         calcium   290
    milk      fat       8
    eggs      cost      55        energy    150
    eggs      protein   13        calcium   55
    eggs      fat       10
    beans     cost      60        energy    260
    beans     protein   16        calcium   90
    beans     fat       1
    bread     cost      20        energy    180
    bread     protein   6         calcium   60
    bread     fat       2
RHS
    need      energy    2000      protein   90
    need      calcium   1000      fat       45
RANGES
    need      energy    400
BOUNDS
 UP most      oats      3
 UP most      milk      4
 UP most      eggs      2
 UP most      beans     3
 UP most      bread     5
ENDATA
