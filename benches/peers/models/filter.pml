/* The filter lock for N processes. Each d_step is one load or one store, with the
 * local work after it, so the states are those that the notation's listing has. */
byte stage[N], victim[N], inside;
#ifdef ENTRY
#define ABOUT_TO_LEAVE 4
ltl entry { [] <> (Contender[0]:phase == ABOUT_TO_LEAVE) }
#endif

inline pass_rival() {
  rival++;
  if :: rival == _pid -> rival++ :: else fi;
  if
  :: rival < N -> phase = 2
  :: else ->
     rival = 0;
     if
     :: at < N - 1 -> at++; phase = 0
     :: else -> at = 1; phase = 4; inside++; assert(inside == 1)
     fi
  fi
}

active [N] proctype Contender() {
  byte phase, at = 1, rival;
  do
  :: d_step { phase == 0; stage[_pid] = at; phase = 1 }
  :: d_step { phase == 1; victim[at] = _pid; rival = (_pid == 0); phase = 2 }
  :: d_step { phase == 2; if :: stage[rival] >= at -> phase = 3 :: else -> pass_rival() fi }
  :: d_step { phase == 3; if :: victim[at] == _pid -> phase = 2 :: else -> pass_rival() fi }
  :: d_step { phase == 4; inside--; stage[_pid] = 0; phase = 0 }
  od
}
