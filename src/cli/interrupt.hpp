// SIGINT and SIGTERM ask for a checkpoint and an end, and SIGUSR1 for a checkpoint alone.
#pragma once

namespace throng::cli {

/// From now on SIGINT and SIGTERM end the program at once, with status 130.
void catch_interrupts();
/// From now on they only set the flag below. A second SIGINT still ends it.
void defer_interrupts();
bool interrupted();
/// Whether SIGUSR1 has come since the last call.
bool checkpoint_wanted();

}  // namespace throng::cli
