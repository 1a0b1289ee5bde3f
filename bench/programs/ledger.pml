/* flags: -O2 -DSAFETY -DNOFAIR -m200000 -w18 */
#define CLERKS 3
#define TOOLS 3
#define ENTRY ledger[_pid * TOOLS + tool]
byte stock[TOOLS] = { 3, 2, 2 };
byte ledger[CLERKS * TOOLS];
active [CLERKS] proctype clerk() {
  byte tool;
  do
  :: if :: tool = 0 :: tool = 1 :: tool = 2 fi;
     if
     :: d_step { stock[tool] > 0 -> stock[tool]--; ENTRY++; tool = 0 }
     :: d_step { if :: ENTRY > 0 -> stock[tool]++; ENTRY-- :: else fi; tool = 0 }
     fi
  od
}
ltl kept { [](stock[0] <= 3) }
