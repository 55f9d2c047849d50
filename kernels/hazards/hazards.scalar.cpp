// Instantiates the scalar kernels of floods, debris and earthquakes.
#include THRONG_LAUNCHER

#include "hazards/debris.hpp"
#include "hazards/earthquake.hpp"
#include "hazards/flood.hpp"

THRONG_KERNEL(Drown)
THRONG_KERNEL(Wade)
THRONG_KERNEL(WadeOnCells)
THRONG_KERNEL(SlideAlongDebris)
THRONG_KERNEL(LimitSpeed)
