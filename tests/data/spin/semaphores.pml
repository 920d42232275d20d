/* Binary and hand-off semaphores.
 *
 *   BARZ, OBVIOUS   N processes each use one of K units, counted with two binary semaphores
 *   UDDING, MUTEX   N processes enter a critical section for ever, by hand-off semaphores
 */
#define me _pid
byte inside;

#if defined(BARZ) || defined(OBVIOUS)
inline P(s) { atomic { s == 1 -> s = 0 } }
inline V(s) { s = 1 }

bit mutex = 1, gate = 1, delayed = 0;
short count = K;

active [N] proctype User() {
#ifdef BARZ
  P(gate); P(mutex); count--; if :: count > 0 -> V(gate) :: else fi; V(mutex);
  inside++; assert(inside <= K); inside--;
  P(mutex); count++; if :: count == 1 -> V(gate) :: else fi; V(mutex)
#else
  P(mutex); count--; if :: count < 0 -> V(mutex); P(delayed) :: else -> V(mutex) fi;
  inside++; assert(inside <= K); inside--;
  P(mutex); count++; if :: count <= 0 -> V(delayed) :: else fi; V(mutex)
#endif
}

#else
/* A bit of `asleep` for each process. N is at most 3. */
typedef Semaphore { byte value; byte asleep }

inline P(s) {
  atomic { if :: s.value > 0 -> s.value-- :: else -> s.asleep = s.asleep | (1 << me) fi };
  (s.asleep & (1 << me)) == 0
}

inline V(s) {
  atomic {
    if
    :: s.asleep & 1 -> s.asleep = s.asleep - 1
    :: s.asleep & 2 -> s.asleep = s.asleep - 2
    :: s.asleep & 4 -> s.asleep = s.asleep - 4
    :: else -> s.value++
    fi
  }
}

Semaphore gate1, gate2, onlyOne;
byte atGate1, atGate2;
bool ready, trying;

active [N] proctype CS() {
  atomic { if :: !ready -> gate1.value = 1; onlyOne.value = 1; ready = true :: else fi };
  do
  :: if :: me == 0 -> trying = true :: else fi;
#ifdef UDDING
     P(gate1); atGate1++; V(gate1);
     P(onlyOne); P(gate1);
     atGate1--; atGate2++;
     if :: atGate1 > 0 -> V(gate1) :: else -> V(gate2) fi;
     V(onlyOne);
     P(gate2); atGate2--;
#else
     P(gate1);
#endif
     atomic { inside++; assert(inside == 1); trying = trying && me != 0 };
     inside--;
#ifdef UDDING
     if :: atGate2 > 0 -> V(gate2) :: else -> V(gate1) fi
#else
     V(gate1)
#endif
  :: break /* It rests for ever. */
  od
}

/* The processes are alike, so the first stands for all. */
#ifdef ENTRY
ltl entry { [] (trying -> <> !trying) }
#endif
#endif
