/* Philosophers who take the lower of their forks first. */
bit taken[N];

#define FIRST (_pid == N - 1 -> 0 : _pid)
#define SECOND (_pid == N - 1 -> _pid : _pid + 1)

active [N] proctype Philosopher() {
    do
    :: d_step { !taken[FIRST]; taken[FIRST] = 1 }
       d_step { !taken[SECOND]; taken[SECOND] = 1 }
       taken[FIRST] = 0;
       taken[SECOND] = 0
    od
}
