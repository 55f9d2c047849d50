// Rows, halos, arrivals, gates, groups, gauges and the survey.
#include THRONG_LAUNCHER

#include "behavior/arrivals.hpp"
#include "behavior/gates.hpp"
#include "behavior/groups.hpp"
#include "behavior/measure.hpp"
#include "behavior/survey.hpp"
#include "core/fill.hpp"
#include "search/halo.hpp"

THRONG_KERNEL(FillWords)
THRONG_KERNEL(Census)
THRONG_KERNEL(CopyWords)
THRONG_KERNEL(RankAgents)
THRONG_KERNEL(PackRows)
THRONG_KERNEL(UnpackRows)
THRONG_KERNEL(EmptyParcels)
THRONG_KERNEL(PackHalos)
THRONG_KERNEL(UnpackHalos)
THRONG_KERNEL(FindRoom)
THRONG_KERNEL(Admit)
THRONG_KERNEL(Enter)
THRONG_KERNEL(NumberClaims)
THRONG_KERNEL(CallTickets)
THRONG_KERNEL(PassGates)
THRONG_KERNEL(LinkMembers)
THRONG_KERNEL(FindStrays)
THRONG_KERNEL(ReadGauges)
THRONG_KERNEL(TakeFrame)
