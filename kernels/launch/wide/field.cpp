// Floor fields.
#include THRONG_LAUNCHER

#include "behavior/quickest.hpp"
#include "field/eikonal.hpp"

THRONG_KERNEL(SelectTiles)
THRONG_KERNEL(RelaxTiles)
THRONG_KERNEL(FadeCrowd)
