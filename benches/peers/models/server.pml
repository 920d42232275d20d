/* A server that lends one resource to each client that asks, in turn. */
chan ask = [N] of { byte };
chan grant[N] = [1] of { bit };
chan back = [1] of { bit };
byte inside;

active [N] proctype Client() {
    chan own = grant[_pid];
    xr own;
    ask!_pid;
    atomic { own?_; inside++; assert(inside == 1) }
    atomic { inside--; back!0 }
}

active proctype Server() {
    byte who;
    xr ask; xr back;
end:
    do
    :: atomic { ask?who; grant[who]!0; who = 0 }
       back?_
    od
}
