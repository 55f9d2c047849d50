// The CPU's table of kernels, of which each instruction set has one.
#pragma once

namespace throng {

using CpuLauncher = void (*)(const void* arguments, int count, int threads);

const CpuLauncher* baseline_launchers();
const CpuLauncher* avx2_launchers();
const CpuLauncher* avx512_launchers();

}  // namespace throng
