#include "cli/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

#include "cli/commands.hpp"

namespace throng::cli {
namespace {

std::atomic<bool> deferring = false;
std::atomic<bool> signalled = false;

void on_signal(int /*number*/) {
  if (!deferring || signalled.exchange(true)) _exit(status_interrupted);
}

}  // namespace

void catch_interrupts() {
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, on_signal);
}

void defer_interrupts() { deferring = true; }

bool interrupted() { return signalled; }

}  // namespace throng::cli
