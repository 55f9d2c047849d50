// Stairs, signals and shaking, and the models that have no wide form.
#include THRONG_LAUNCHER
#include "facilities/signals.hpp"
#include "facilities/stairs.hpp"
#include "models/lattice/cellular.hpp"
#include "models/lattice/fine_grid.hpp"
#include "models/see_think_move/see_think_move.hpp"

THRONG_KERNEL(FillRows)
THRONG_KERNEL(ChangeLevel)
THRONG_KERNEL(Climb)
THRONG_KERNEL(CopyPortalImages)
THRONG_KERNEL(ObeySignals)
THRONG_KERNEL(HoldBack)
THRONG_KERNEL(SeeThinkMove)
THRONG_KERNEL(MarkCells)
THRONG_KERNEL(MakeMoves)
THRONG_KERNEL(LeadOnCells)
THRONG_KERNEL(ChooseCell)
THRONG_KERNEL(ChooseStep)
