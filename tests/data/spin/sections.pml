/* READERS readers and N - READERS writers, with FIFO semaphores. With TURNSTILE all pass one more
 * semaphore in order. */
#define me _pid
typedef Semaphore { byte taken; chan asleep = [N] of { byte } }

inline P(s) {
  atomic { if :: !s.taken -> s.taken = 1 :: else -> s.asleep ! me fi };
  !(s.asleep ?? [eval(me)])
}
inline V(s) { atomic { if :: len(s.asleep) > 0 -> s.asleep ? _ :: else -> s.taken = 0 fi } }

Semaphore rw, mutex, turnstile;
byte nr, reading, writing;
bool trying[N];

active [N] proctype T() {
  do
  :: me < READERS ->
     trying[me] = true;
#ifdef TURNSTILE
     P(turnstile); V(turnstile);
#endif
     P(mutex); nr++; if :: nr == 1 -> P(rw) :: else fi; V(mutex);
     atomic { reading++; assert(writing == 0); trying[me] = false }; reading--;
     P(mutex); nr--; if :: nr == 0 -> V(rw) :: else fi; V(mutex)
  :: me >= READERS ->
     trying[me] = true;
#ifdef TURNSTILE
     P(turnstile); P(rw); V(turnstile);
#else
     P(rw);
#endif
     atomic { writing++; assert(writing == 1 && reading == 0); trying[me] = false }; writing--;
     V(rw)
  :: break /* It rests for ever. */
  od
}

#ifdef ENTRY
ltl entry { [] (trying[0] -> <> !trying[0]) && [] (trying[N - 1] -> <> !trying[N - 1]) }
#endif
