/* flags: -DSAFETY -DNOFAIR -w12 */
#define N 8
#define ME (N - _pid)
chan inbox[N] = [N] of { byte };
byte leaders;
active [N] proctype node() {
  byte id;
  chan from = inbox[_pid], out = inbox[(_pid + 1) % N];
  xr from; xs out;
  out ! ME;
end:
  do
  :: from ? id ->
     if
     :: id > ME -> out ! id
     :: id == ME -> leaders++
     :: else
     fi;
     id = 0
  od
}
ltl one_leader { [](leaders <= 1) }
