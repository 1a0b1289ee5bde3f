/* flags: -O2 -DSAFETY -DNOFAIR -w20 */
#define N 5
byte owner, inside, left[N];
active [N] proctype contender() {
  do
  :: if
     :: atomic { owner == 0 -> if :: left[_pid] = 1 :: left[_pid] = 2 :: left[_pid] = 3 fi }
        d_step { left[_pid] == 0 -> owner = _pid + 1; left[_pid] = 4 }
        if
        :: d_step { left[_pid] == 0 && owner == _pid + 1 -> skip }
           d_step { inside++; left[_pid] = 2 }
           d_step { left[_pid] == 0 -> inside-- }
           owner = 0
        :: left[_pid] == 0 && owner != _pid + 1
        fi
     :: else
     fi;
     if :: left[_pid] = 1 :: left[_pid] = 2 fi;
     left[_pid] == 0
  od
}
hidden byte i;
active proctype clock() {
  do
  :: timeout -> d_step { for (i : 0 .. N - 1) { left[i]-- } }
  od
}
ltl exclusive { [](inside <= 1) }
