// Instantiates the SIMD kernels of floor fields.
#include THRONG_LAUNCHER

#include "field/eikonal.hpp"
#include "navigation/quickest.hpp"

THRONG_KERNEL(SelectTiles)
THRONG_KERNEL(RelaxTiles)
THRONG_KERNEL(DecayDelay)
