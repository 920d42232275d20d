/* Chang and Roberts' election, with the numbers in their worst order. 0 announces the end.
 * `xr` and `xs` let the partial-order reduction use the channels. */
chan inbox[N] = [N] of { byte };
byte winners;

proctype Station(chan from, to; byte own) {
    byte heard;
    xr from; xs to;
    to!own;
    do
    :: from?heard ->
       if
       :: heard > own -> to!heard
       :: heard == own -> winners++; to!0
       :: heard == 0 && own != N -> to!0; break
       :: heard == 0 && own == N -> break
       :: else
       fi
    od
}

init {
    byte i;
    atomic { for (i : 0 .. N - 1) { run Station(inbox[i], inbox[(i + 1) % N], N - i) } }
    _nr_pr == 1;
    assert(winners == 1)
}
