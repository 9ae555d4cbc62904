from django.dispatch import Signal

# Sent inside the transaction, with `run` and `user`, whenever a run's numbers, test or protocol change, its
# test's conditions are corrected, or it is retired. Sent by other code, it marks the run's cell as stale.
run_changed = Signal()

# Sent inside the transaction, with `data_file`, `cell` and `user`, just before a file goes to that cell.
file_moving = Signal()

# Sent inside the transaction, with `data_file` and `user`, just before a file of a cell is voided.
file_voiding = Signal()

# Sent inside the transaction, with `data_file` and its `voided` states, when a voided file is back.
file_returned = Signal()
