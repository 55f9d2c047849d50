// Stairs, signals and shaking, and the models that have no wide form.
#include THRONG_LAUNCHER
#include "behavior/halts.hpp"
#include "behavior/stairs.hpp"
#include "motion/cellular.hpp"
#include "motion/fine_grid.hpp"
#include "motion/see_think_move.hpp"

THRONG_KERNEL(FillRows)
THRONG_KERNEL(ChangeSheets)
THRONG_KERNEL(Climb)
THRONG_KERNEL(CastGhosts)
THRONG_KERNEL(ObeySignals)
THRONG_KERNEL(HoldBack)
THRONG_KERNEL(SeeThinkMove)
THRONG_KERNEL(MarkCells)
THRONG_KERNEL(MakeMoves)
THRONG_KERNEL(LeadOnCells)
THRONG_KERNEL(ChooseCell)
THRONG_KERNEL(ChooseStep)
