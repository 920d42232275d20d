/* A monitor with one condition, whose signal wakes the oldest waiter.
 *
 *   SC, SS, SE or SU   the signalling discipline
 *   ANY                no entry queue: whoever finds the monitor free may enter
 *   SPURIOUS           each wait may decide to be one that can end without a signal. The others
 *                      cannot, so a lost signal stays an invalid end state.
 *
 *   GATE     N processes pass a lock twice; it waits under IF, or else in a loop
 *   BUFFER   PRODUCERS of the N put for ever into SLOTS slots, and the others take; ALL wakes all
 */
#define me _pid
#define NOBODY 255
chan entry = [N] of { byte };
chan urgent = [N] of { byte };
chan cond = [N] of { byte };
byte owner = NOBODY;

inline hand_over() {
  if
  :: len(urgent) > 0 -> urgent ? owner
  :: len(urgent) == 0 && len(entry) > 0 -> entry ? owner
  :: else -> owner = NOBODY
  fi
}

inline enter() {
#ifdef ANY
  atomic { owner == NOBODY -> owner = me }
#else
  atomic { if :: owner == NOBODY -> owner = me :: else -> entry ! me fi };
  owner == me
#endif
}

inline leave() { atomic { if :: owner == me -> hand_over() :: else fi } }

inline after_signal() {
#if defined(SC) && defined(ANY)
  !(cond ?? [eval(me)]); enter()
#else
  owner == me
#endif
}

inline wait() {
  atomic { cond ! me; hand_over() };
  if
  :: true -> after_signal()
#ifdef SPURIOUS
  :: true -> if :: cond ?? eval(me) -> enter() :: after_signal() fi
#endif
  fi
}

inline signal() {
  atomic {
    if
    :: len(cond) == 0
    :: len(cond) > 0 ->
#if defined(SC) && defined(ANY)
       cond ? _
#elif defined(SC)
       cond ? woken; entry ! woken; woken = 0
#elif defined(SS)
       cond ? owner
#elif defined(SE) && defined(ANY)
       cond ? owner; enter()
#elif defined(SE)
       cond ? owner; entry ! me; owner == me
#else
       cond ? owner; urgent ! me; owner == me
#endif
    fi
  }
}

#ifdef GATE
bool taken;
byte inside;

active [N] proctype T() {
  byte round, woken;
  for (round : 1 .. 2) {
    enter();
#ifdef IF
    if :: taken -> wait() :: else fi;
#else
    do :: taken -> wait() :: else -> break od;
#endif
    taken = true;
    leave();
    inside++; assert(inside == 1); inside--;
    enter(); taken = false; signal(); leave()
  }
}
#endif

#ifdef BUFFER
byte count;

active [N] proctype T() {
  byte woken;
  do
  :: enter();
     do :: count == (me < PRODUCERS -> SLOTS : 0) -> wait() :: else -> break od;
     count = count + (me < PRODUCERS -> 1 : -1);
#ifdef ALL
     do :: len(cond) > 0 -> signal() :: else -> break od;
#else
     signal();
#endif
     leave()
  od
}
#endif
