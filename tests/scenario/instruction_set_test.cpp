// Each choice of instruction set really runs machine code of that set. The test single-steps a simulation
// step with the x86 trap flag, and classifies each executed instruction by its encoding.
#if defined(__x86_64__) && defined(__linux__)
#include <ucontext.h>

#include <csignal>

#include "backend/backend.hpp"
#include "support/support.hpp"

// The linker defines these bounds of the executable's own code.
extern "C" const unsigned char __executable_start[], etext[];

namespace throng::test {
namespace {

struct InstructionCounts {
  std::int64_t all = 0;
  std::int64_t vex_256 = 0;   ///< AVX and AVX2 instructions on 256-bit registers.
  std::int64_t evex_512 = 0;  ///< AVX-512 instructions on 512-bit registers.
};

InstructionCounts traced_counts;

/// Handles SIGTRAP. Shared libraries are left out, because the C library picks its own instruction set. The
/// prefixes are those of the Intel Software Developer's Manual, volume 2, sections 2.3 and 2.7.
void count_instruction(int /*signal*/, siginfo_t* /*info*/, void* context) {
  const auto* code =
      std::bit_cast<const unsigned char*>(static_cast<ucontext_t*>(context)->uc_mcontext.gregs[REG_RIP]);
  if (code < __executable_start || code >= etext) return;
  ++traced_counts.all;
  if ((code[0] == 0xc5 && (code[1] & 4) != 0) || (code[0] == 0xc4 && (code[2] & 4) != 0))
    ++traced_counts.vex_256;
  if (code[0] == 0x62 && (code[3] & 0x60) == 0x40) ++traced_counts.evex_512;
}

/// The stack pointer first moves past the red zone, in which the compiler may keep local variables.
void toggle_trap_flag() {
  asm volatile("sub $128, %%rsp; pushfq; xorq $0x100, (%%rsp); popfq; add $128, %%rsp" ::: "memory", "cc");
}

InstructionCounts trace_one_step(const std::string& isa, const std::string& model) {
  Simulation simulation(
      bundled("room", {model, "population.count=20", "population.delay=0", "output.report=false"}),
      {"cpu", isa, 1, {}, false});
  struct sigaction tracer {};
  struct sigaction previous {};
  tracer.sa_sigaction = count_instruction;
  tracer.sa_flags = SA_SIGINFO;
  traced_counts = {};
  sigaction(SIGTRAP, &tracer, &previous);
  toggle_trap_flag();
  simulation.step();
  toggle_trap_flag();
  sigaction(SIGTRAP, &previous, nullptr);
  return traced_counts;
}

/// The parameter selects one of the models that have SIMD kernels.
class InstructionSet : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(, InstructionSet,
                         testing::Values("model.rules=pedestrian", "model.rules=plain",
                                         "model.name=social-force"));

TEST_P(InstructionSet, BaselineRunsNoAvx) {
#ifdef __AVX__
  GTEST_SKIP() << "the compiler's flags allow AVX in all code";
#endif
  const InstructionCounts counts = trace_one_step("baseline", GetParam());
  EXPECT_GT(counts.all, 1000);
  EXPECT_EQ(counts.vex_256 + counts.evex_512, 0);
}

TEST_P(InstructionSet, Avx2Runs256BitCodeAndNoAvx512) {
  if (!can_run(Target::avx2)) GTEST_SKIP() << "this processor or build has no AVX2, so no test covers it";
  const InstructionCounts counts = trace_one_step("avx2", GetParam());
  EXPECT_GT(counts.vex_256, 1000);
#ifndef __AVX512F__
  EXPECT_EQ(counts.evex_512, 0);
#endif
}

TEST_P(InstructionSet, Avx512Runs512BitCodeAndIsTheDefault) {
  if (!can_run(Target::avx512))
    GTEST_SKIP() << "this processor or build has no AVX-512, so no test covers it";
  for (const std::string isa : {"avx512", ""})
    EXPECT_GT(trace_one_step(isa, GetParam()).evex_512, 1000) << isa;
}

}  // namespace
}  // namespace throng::test
#endif
