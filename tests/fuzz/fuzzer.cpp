// The entry point for libFuzzer. tools/fuzz builds and runs it.
#include <unistd.h>

#include "parsers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes,
                                      std::size_t size) {  // NOLINT(readability-identifier-naming)
  throng::test::parse_anything({bytes, size}, fmt::format("input-{}", getpid()));
  return 0;
}
