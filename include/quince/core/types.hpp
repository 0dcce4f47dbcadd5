#pragma once

#include <Eigen/Core>

namespace quince {

using Index = Eigen::Index;

// Results are unaligned, so that the caller and the library may be built for different processors.

/// An n × d matrix with one row a point.
using Points =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor | Eigen::DontAlign>;
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;
using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign>;

/// Arguments. Any Eigen expression converts; one with the same layout is read in place.
using PointsView = Eigen::Ref<const Points>;
using MatrixView = Eigen::Ref<const Matrix>;
using VectorView = Eigen::Ref<const Vector>;

}  // namespace quince
