// Instantiates the scalar kernels of the models that have no SIMD form.
#include THRONG_LAUNCHER

#include "models/lattice/cellular.hpp"
#include "models/lattice/fine_grid.hpp"
#include "models/lattice/pace.hpp"
#include "models/see_think_move/see_think_move.hpp"

THRONG_KERNEL(SeeThinkMove)
THRONG_KERNEL(MarkCells)
THRONG_KERNEL(MakeMoves)
THRONG_KERNEL(ChooseInformedExits)
THRONG_KERNEL(ChooseCell)
THRONG_KERNEL(ChooseStep)
THRONG_KERNEL(KeepPace)
