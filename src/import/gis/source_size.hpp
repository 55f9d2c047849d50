// Refuses vector sources that are past the limits, as early as their format allows.
#pragma once

#include <ogrsf_frmts.h>

#include "io/geometry.hpp"

namespace throng {

/// `bytes` are those of their geometries, as WKB.
void expect_features_to_fit(double features, double bytes, const Geometry& source);

/// Adds up the sizes of a GeoPackage layer's geometries, without reading them.
void expect_package_to_fit(GDALDataset& package, OGRLayer& layer, const Geometry& source);

}  // namespace throng
