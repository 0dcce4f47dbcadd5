#include "geometry/covering/cell_rows.hpp"

namespace quince::detail {
namespace {

/// Whether a cell reaches outside the ball of this radius about the origin.
bool leaves_ball(const Extent& cell, double radius) {
  if (radius == unbounded) return false;
  double farthest = 0;
  for (Index j = 0; j < cell.lower.size(); ++j) {
    farthest += std::max(cell.lower[j] * cell.lower[j], cell.upper[j] * cell.upper[j]);
  }
  return farthest > radius * radius;
}

}  // namespace

CellRows::CellRows(const Objective& objective)
    : objective_(objective),
      tie_rule_(objective.region->domain().bounds(), objective.breaks_ties),
      faces_(objective.region->domain().dimension()) {}

void CellRows::write(const Cell& cell, const double* sites, const HalfSpaces& sides,
                     CellProgram& program) {
  faces_.clear();
  if (objective_.beta < unbounded) objective_.region->add_faces(cell.extent(), faces_);
  const bool on_ball = leaves_ball(cell.extent(), objective_.region->outer_radius());
  site_rows_ = std::ssize(cell.sites);
  program.reset(site_rows_, (on_ball ? site_rows_ : 0) + faces_.size() + sides.size() +
                                2 * cell.dimension() + 3);
  if (objective_.norm == Norm::infinity) {
    write_sites_in_max_norm(cell, sites, program);
  } else {
    write_sites(cell, sites, program);
  }
  if (on_ball) add_sites_on_ball(cell, sites, program);
  add_faces(cell, program);
  if (program.rows() == 0) {
    program.add_row(true);
    program.slopes().setZero();
    program.offsets()[0] = cell.upper;
    first_face_row_ = 1;
  }
  lean_factor_ = objective_.breaks_ties ? cell.upper : 0;
  add_lean(cell, 0, program);
  add_sides(cell, sides, program);
  first_boundary_row_ = program.rows();
}

void CellRows::write_sites(const Cell& cell, const double* sites, CellProgram& program) const {
  const Extent extent = cell.extent();
  const Index dimension = cell.dimension();
  auto offsets = program.offsets();
  offsets.setZero();
  for (Index j = 0; j < dimension; ++j) {
    const double width = extent.upper[j] - extent.lower[j];
    auto column = program.slopes().col(j);
    for (Index i = 0; i < site_rows_; ++i) {
      column[i] = extent.lower[j] - sites[cell.sites[i] * dimension + j];
    }
    if (objective_.norm == Norm::two) {
      offsets += column.square();
      column = width * (2 * column + width);
    } else {
      offsets += column.abs();
      column = (column + width).abs() - column.abs();
    }
  }
}

/// The secant along the axis that reaches farthest, over the worst that the other axes can do.
void CellRows::write_sites_in_max_norm(const Cell& cell, const double* sites,
                                       CellProgram& program) const {
  const Extent extent = cell.extent();
  program.slopes().setZero();
  for (Index i = 0; i < site_rows_; ++i) {
    const double* site = sites + cell.sites[i] * cell.dimension();
    Index axis = 0;
    double largest = 0;
    double second = 0;
    for (Index j = 0; j < cell.dimension(); ++j) {
      const double reach = std::max(site[j] - extent.lower[j], extent.upper[j] - site[j]);
      second = std::max(second, std::min(reach, largest));
      if (reach > largest) axis = j;
      largest = std::max(largest, reach);
    }
    const double start = std::max(std::abs(extent.lower[axis] - site[axis]), second);
    program.offsets()[i] = start;
    program.slopes()(i, axis) = std::max(std::abs(extent.upper[axis] - site[axis]), second) - start;
  }
}

/// Where |x| ≤ R, |x - p|² ≤ R² + |p|² - 2 x·p. That is exact on the sphere, so that the search
/// ends even if all of the sphere is equally far.
void CellRows::add_sites_on_ball(const Cell& cell, const double* sites,
                                 CellProgram& program) const {
  const Extent extent = cell.extent();
  const double squared_radius = to_power(objective_.region->outer_radius(), Norm::two);
  double room = squared_radius * (1 + (cell.dimension() + 2) * 0x1p-52);
  for (const double low : extent.lower) room -= low * low;
  for (Index i = 0; i < site_rows_; ++i) {
    const Index row = program.add_row(true);
    program.offsets()[row] = program.offsets()[i] + room;
    for (Index j = 0; j < cell.dimension(); ++j) {
      program.slopes()(row, j) =
          -2 * (extent.upper[j] - extent.lower[j]) * sites[cell.sites[i] * cell.dimension() + j];
    }
  }
}

void CellRows::add_faces(const Cell& cell, CellProgram& program) {
  const Extent extent = cell.extent();
  const double beta = objective_.beta;
  first_face_row_ = program.rows();
  face_of_row_.clear();
  for (Index k = 0; k < faces_.size(); ++k) {
    const auto rises = faces_.normal(k).array() * (extent.upper - extent.lower).array();
    double least = faces_.offset(k);
    double most = least;
    for (Index j = 0; j < cell.dimension(); ++j) (rises[j] < 0 ? least : most) += rises[j];
    least = std::max(least, 0.0);
    if (to_power(beta * least, objective_.norm) > cell.upper) continue;
    // Beyond the depth that scores the cell's bound, the row need only stay above that bound.
    most =
        std::clamp(most, least, std::max(least, to_distance(cell.upper, objective_.norm) / beta));
    // The secant of depth² over [least, most] is (least + most) · depth - least · most.
    const bool squared = objective_.norm == Norm::two;
    const double factor = squared ? beta * beta * (least + most) : beta;
    const Index row = program.add_row(true);
    program.offsets()[row] = factor * faces_.offset(k) - (squared ? beta * beta * least * most : 0);
    program.slopes().row(row) = factor * rises;
    face_of_row_.push_back(k);
  }
}

void CellRows::add_sides(const Cell& cell, const HalfSpaces& sides, CellProgram& program) const {
  const Extent extent = cell.extent();
  for (Index k = 0; k < sides.size(); ++k) {
    const auto rises = sides.normal(k).array() * (extent.upper - extent.lower).array();
    const double steepest = rises.abs().maxCoeff();
    if (steepest == 0) continue;
    const double factor =
        std::sqrt(cell.upper) * (extent.upper - extent.lower).maxCoeff() / steepest;
    const Index row = program.add_row(false);
    program.offsets()[row] = factor * sides.offset(k);
    program.slopes().row(row) = factor * rises;
  }
}

void CellRows::add_boundary_point(const Cell& cell, const Vector& point, CellProgram& program) {
  const Extent extent = cell.extent();
  const double factor = objective_.beta * objective_.beta;
  const auto widths = (extent.upper - extent.lower).array();
  const Index row = program.add_row(true);
  program.offsets()[row] =
      factor * power_between(extent.lower.data(), point.data(), point.size(), Norm::two);
  program.slopes().row(row) = factor * widths * (2 * (extent.lower - point).array() + widths);
  add_lean(cell, row, program);
}

void CellRows::add_lean(const Cell& cell, Index first_row, CellProgram& program) const {
  if (lean_factor_ == 0) return;
  const Extent extent = cell.extent();
  const Index count = program.rows() - first_row;
  program.offsets().tail(count) += lean_factor_ * tie_rule_.lean(extent.lower.data());
  for (Index j = 0; j < cell.dimension(); ++j) {
    program.slopes().col(j).tail(count) -=
        lean_factor_ * tie_rule_.rate(j) * (extent.upper[j] - extent.lower[j]);
  }
}

double CellRows::curvature(Index row, Index axis) const {
  if (row < site_rows_) return 1;
  if (row >= first_boundary_row_) return objective_.beta * objective_.beta;
  const Index face = row - first_face_row_;
  if (face < 0 || face >= std::ssize(face_of_row_)) return 0;
  return to_power(objective_.beta * faces_.normal(face_of_row_[face])[axis], Norm::two);
}

}  // namespace quince::detail
