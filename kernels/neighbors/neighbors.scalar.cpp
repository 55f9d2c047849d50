// Instantiates the scalar kernels of the agent store and the halo.
#include THRONG_LAUNCHER

#include "core/fill.hpp"
#include "neighbors/halo.hpp"
#include "neighbors/sort.hpp"

THRONG_KERNEL(FillWords)
THRONG_KERNEL(CopyWords)
THRONG_KERNEL(CountPhases)
THRONG_KERNEL(EnumerationSort)
THRONG_KERNEL(PackRows)
THRONG_KERNEL(UnpackRows)
THRONG_KERNEL(FillRows)
THRONG_KERNEL(ClearHaloBuffers)
THRONG_KERNEL(PackHalos)
THRONG_KERNEL(UnpackHalos)
