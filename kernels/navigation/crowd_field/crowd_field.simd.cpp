// Instantiates the SIMD kernels of the crowd field.
#include THRONG_LAUNCHER

#include "navigation/crowd_field/solve.hpp"

THRONG_KERNEL(ReadGround)
THRONG_KERNEL(PruneLinks)
THRONG_KERNEL(SpreadDensity)
THRONG_KERNEL(ExtendCostToGo)
