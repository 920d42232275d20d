//! The variants of the examples, and what each violates.

use super::example;

/// Each example, then `variant:violated,properties` for each variant with a violation. No other has
/// one.
pub const VIOLATIONS: &str = "\
at_most_once
await_by_locks retry:termination delay:termination busy_wait:termination
bag_of_tasks hasty:assertions
bakery first:mutual-exclusion second:mutual-exclusion coarse_split:no-deadlock,mutual-exclusion,no-deadlock-or-livelock,eventual-entry
bank_transfer two_actions:assertions
barz obvious:no-deadlock,termination
blocking_queue if:assertions
butterfly_barrier one_array:assertions,termination clear_own:assertions,termination as_printed:assertions
coordinator_barrier
counter_barrier reset:no-deadlock,termination decrement:no-deadlock,termination two_counters_first:no-deadlock,termination \
  two_counters_swapped:no-deadlock,termination flag:termination
dekker
dijkstra_attempts alternation:no-unnecessary-delay,eventual-entry unprotected:mutual-exclusion shared_flag:mutual-exclusion,eventual-entry \
  test_then_set:mutual-exclusion,eventual-entry set_then_test:no-deadlock-or-livelock,eventual-entry \
  back_off:no-deadlock-or-livelock,eventual-entry random_choice:eventual-entry
disable_interrupts one_processor:eventual-entry two_processors:mutual-exclusion
dissemination_barrier
fairness flicker:termination
find_ends
interleavings
jacobi one_barrier:assertions
litmus
matrix_multiply
mergesort_cobegin wrong:invariants
messages shared_reply:assertions
monitor_by_semaphores
one_condition signal:no-deadlock
one_lane_bridge greedy:leads-to
parallel_minimum
partial_barrier
peterson exchanged:mutual-exclusion
philosophers naive:no-deadlock weak:leads-to
port_server unguarded:invariants
post_wait
precedence_graph
prefix_sum
priority_wait
producer_consumer racy:assertions,termination
queue_lock hasty:no-deadlock-or-livelock,no-unnecessary-delay,eventual-entry
quicksort racy:assertions
readers_writers readers_first:eventual-entry
semaphore_barrier
semaphores weak_mutex:eventual-entry
sieve endless:no-deadlock,termination
sleeping_barber naive:no-deadlock,termination
spin_locks await:eventual-entry flags:eventual-entry ts:eventual-entry ttas:eventual-entry backoff:eventual-entry swap:eventual-entry \
  cas:eventual-entry ll_sc:eventual-entry
stolen_wakeup
ticket split:mutual-exclusion,no-deadlock-or-livelock,no-unnecessary-delay,eventual-entry
tie_breaker exchanged:mutual-exclusion
tree_barrier
treiber_stack reused:assertions
two_phase_commit impatient:invariants
udding mutex:eventual-entry";

/// The command line of each variant, with the properties that it violates.
pub fn variants() -> Vec<(String, &'static str)> {
    let of_example = |line: &'static str| {
        let name = line.split(' ').next().unwrap();
        let refusal = example(&format!("{name} -D variant=? --for 1ms")).stderr;
        let size = if name == "matrix_multiply" {
            " -D n=2 -D P=2"
        } else {
            ""
        };
        let Some((_, known)) = refusal.split_once("unknown variant `?`; the known ones are: ")
        else {
            return vec![(name.to_owned(), "")];
        };
        let violated = |variant| {
            line.split(' ')
                .find_map(|part| part.strip_prefix(variant)?.strip_prefix(':'))
                .unwrap_or("")
        };
        known
            .trim()
            .split(", ")
            .filter(|&variant| variant != "table")
            .map(|variant| {
                (
                    format!("{name} -D variant={variant}{size}"),
                    violated(variant),
                )
            })
            .collect()
    };
    VIOLATIONS.lines().flat_map(of_example).collect()
}
