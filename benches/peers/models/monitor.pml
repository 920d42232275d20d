/* A monitor that hands a lane to the longest waiter. Each procedure is one step, so there is no
 * entry queue, which the listing has. */
chan turn = [N] of { byte };
bool taken, asleep[N];
byte inside;

active [N] proctype Car() {
    byte next;
    d_step { if :: taken -> turn!_pid; asleep[_pid] = true :: else -> taken = true fi }
    d_step { !asleep[_pid]; inside++; assert(inside == 1) }
    d_step {
        inside--;
        if :: empty(turn) -> taken = false :: nempty(turn) -> turn?next; asleep[next] = false; next = 0 fi
    }
}
