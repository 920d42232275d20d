/* A barrier of two semaphores, which the last to arrive opens. What the lock guards is one step. */
byte lock = 1, gate, here;

active [N] proctype Worker() {
    d_step { lock > 0; lock-- }
    d_step { here++; if :: here == N -> gate = N :: else fi; lock++ }
    d_step { gate > 0; gate--; assert(here == N) }
}
