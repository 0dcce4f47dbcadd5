#pragma once

#include <Eigen/Core>

namespace quince {

/// A signed count or position. Rows and columns count from 0.
using Index = Eigen::Index;

// Results are unaligned, so that the caller and the library may be built for different processors.

/// An n × d matrix with one row a point.
using Points =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor | Eigen::DontAlign>;
/// A matrix of doubles, stored column by column.
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;
/// A column of doubles.
using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign>;

/// Arguments. Any Eigen expression converts; one with the same layout is read in place.
using PointsView = Eigen::Ref<const Points>;
/// A Matrix as an argument, with the conversions of PointsView.
using MatrixView = Eigen::Ref<const Matrix>;
/// A Vector as an argument, likewise.
using VectorView = Eigen::Ref<const Vector>;

}  // namespace quince
