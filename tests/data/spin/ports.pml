/* N clients each take NEED of a server's UNITS, one at a time, and give them back.
 * A port is a rendezvous channel.
 *
 *   GUARDED     the server takes an `acquire` only while it has a unit
 *   UNGUARDED   it takes every one
 */
chan acquire = [0] of { bit };
chan release = [0] of { bit };
byte inUse;

active [N] proctype Client() {
  byte k;
  for (k : 1 .. NEED) { acquire!0; atomic { inUse++; assert(inUse <= UNITS) } }
  for (k : 1 .. NEED) { inUse--; release!0 }
}

/* Promela has no condition beside a receive, so each case has a state of its own. */
active proctype Server() {
  short spare = UNITS;
  do
#ifdef GUARDED
  :: spare == 0 -> endEmpty: release?_; spare++
  :: else ->
#else
  :: true ->
#endif
endOpen:
    if
    :: acquire?_ -> spare--
    :: release?_ -> spare++
    fi
  od
}
