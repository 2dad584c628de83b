"""The features that several variants have. Each variant's module lists them among its own."""

from asc_env.variants.scales import DUE, FINE, SHORT, Feature

# Of an action. The policy groups actions by `CRANE`, so every variant has it first.
CRANE = Feature("crane", "Which crane acts: 0 for sea, 1 for land.")
TAKES_OVER = Feature("takes_over", "Whether it is the second subtask of its job.")
TIME_TO_DUE = Feature(
    "time_to_due",
    "From the start of the drop to the job's due time or, for vehicle waits, its next vehicle.",
    DUE,
)
EMPTY_TRAVEL = Feature("empty_travel", "The crane's travel to the pick.")
LOADED_TRAVEL = Feature("loaded_travel", "The travel from the pick to the drop.")
PICK_DEPTH = Feature("pick_depth", "The pick's distance from the handshake bay.")
DROP_DEPTH = Feature("drop_depth", "The drop's distance from the handshake bay.")
PICK_WAIT = Feature("pick_wait", "How long the crane would wait before the pick.", SHORT)
DROP_WAIT = Feature("drop_wait", "How long the crane would wait before the drop.", SHORT)
TAIL = Feature("tail", "How long the other crane must then still work on the job.")
NEXT_GAP = Feature("next_gap", "The time from the drop to the nearest other pick.", SHORT)
REGRET = Feature("regret", "How much the crane's bound would rise, waits aside.", from_bound=True)

# Of a crane.
HANDLING = Feature("handling", "The block's time for one pick or drop.", FINE)
CLEARANCE = Feature("clearance", "The safety distance, as travel time.", FINE)
SUBTASKS = Feature("subtasks", "How many subtasks the crane has left.")
LEAD = Feature("lead", "The crane's clock minus the other's.")
DEPTH = Feature("depth", "The crane's distance from the handshake bay.")
HALF_LENGTH = Feature("half_length", "The distance from its I/O point to the handshake bay.")
HANDOVERS = (
    Feature("to_hand_over", "How many containers it must still bring to the handshake bay."),
    Feature("waiting_at_handshake", "How many the other crane has booked to put there for it."),
    Feature("still_to_come", "How many more the other crane must bring."),
)
BOUND_LEAD = Feature("bound_lead", "The crane's bound minus the other's.", from_bound=True)
BOUND_LEAD_COARSE = Feature("bound_lead_coarse", "The same, over a wider range.", from_bound=True)
NEEDED_EMPTY_TRAVEL = Feature(
    "needed_empty_travel", "The empty travel of its best tour, as a count.", from_bound=True
)
