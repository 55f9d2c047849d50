#include "cli/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

#include "cli/commands.hpp"

namespace throng::cli {
namespace {

std::atomic<bool> deferring = false;
std::atomic<bool> signalled = false;

std::atomic<bool> checkpoint_requested = false;

// A batch scheduler and mpirun may both forward SIGTERM, so only a repeated SIGINT forces an exit.
void on_signal(int number) {
  if (number == SIGUSR1) {
    checkpoint_requested = true;
  } else if (!deferring || (signalled.exchange(true) && number == SIGINT)) {
    _exit(status_interrupted);
  }
}

}  // namespace

void catch_interrupts() {
  for (const int number : {SIGINT, SIGTERM, SIGUSR1}) std::signal(number, on_signal);
  // Exceeding a limit on file size then makes the write fail, as on a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

bool checkpoint_wanted() { return checkpoint_requested.exchange(false); }
void defer_interrupts() { deferring = true; }

bool interrupted() { return signalled; }

}  // namespace throng::cli
