// SIGINT and SIGTERM request a checkpoint and a stop. SIGUSR1 requests only a checkpoint.
#pragma once

namespace throng::cli {

/// Installs the handlers. SIGINT and SIGTERM then end the program at once, with status 130.
void catch_interrupts();
/// Makes SIGINT and SIGTERM only set `interrupted`. A second SIGINT still ends the program.
void defer_interrupts();
bool interrupted();
/// Whether SIGUSR1 has arrived since the last call.
bool checkpoint_wanted();

}  // namespace throng::cli
