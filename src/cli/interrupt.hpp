// Ctrl-C and SIGTERM.
#pragma once

namespace throng::cli {

/// From now on a signal ends the program at once, with status 130.
void catch_interrupts();
/// From now on the first signal only sets the flag below, so that a run can clean up.
void defer_interrupts();
bool interrupted();

}  // namespace throng::cli
