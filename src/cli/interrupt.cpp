#include "cli/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

#include "cli/commands.hpp"

namespace throng::cli {
namespace {

std::atomic<bool> deferring = false;
std::atomic<bool> signalled = false;

std::atomic<bool> nudged = false;

// A scheduler and mpirun may both pass SIGTERM on, so only Ctrl-C counts when it comes again.
void on_signal(int number) {
  if (number == SIGUSR1) {
    nudged = true;
  } else if (!deferring || (signalled.exchange(true) && number == SIGINT)) {
    _exit(status_interrupted);
  }
}

}  // namespace

void catch_interrupts() {
  for (const int number : {SIGINT, SIGTERM, SIGUSR1}) std::signal(number, on_signal);
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size becomes an error like a full disk
}

bool checkpoint_wanted() { return nudged.exchange(false); }
void defer_interrupts() { deferring = true; }

bool interrupted() { return signalled; }

}  // namespace throng::cli
