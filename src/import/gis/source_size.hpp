// Refuses vector sources that exceed the size limits, as early as their format allows.
#pragma once

#include <ogrsf_frmts.h>

#include "io/geometry.hpp"

namespace throng {

/// `bytes` is the size of the features' geometries as WKB.
void expect_features_to_fit(double features, double bytes, const Geometry& source);

/// Sums the sizes of a GeoPackage layer's geometries in SQL, without reading them.
void expect_package_to_fit(GDALDataset& package, OGRLayer& layer, const Geometry& source);

}  // namespace throng
