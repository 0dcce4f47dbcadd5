#pragma once

#include "geometry/covering/cell.hpp"
#include "geometry/covering/cell_program.hpp"
#include "geometry/covering/objective.hpp"

namespace quince::detail {

/// Writes the rows of a cell's linear program. Each score row lies above the power of one term of
/// the score: those are convex, so a secant along each axis does. In the 2-norm the excess is
/// Σ width_j² y_j (1 - y_j), which shrinks with the square of the cell and vanishes at its corners.
class CellRows {
 public:
  explicit CellRows(const Objective& objective);

  /// Writes one row for each of the cell's sites, in order, and then those of the domain.
  void write(const Cell& cell, const double* sites, const HalfSpaces& sides, CellProgram& program);

  /// Whether the distance to the boundary is known only through add_boundary_point().
  bool needs_boundary_points() const { return objective_.beta < unbounded && faces_.size() == 0; }
  /// Adds beta times the distance to this point of the boundary. There is room for 2d + 2 of them.
  void add_boundary_point(const Cell& cell, const Vector& point, CellProgram& program);

  /// The factor of the excess above that a row has along an axis.
  double curvature(Index row, Index axis) const;

  /// The part of every score row that breaks ties: it is this times TieRule::lean().
  double lean_factor() const { return lean_factor_; }
  const TieRule& tie_rule() const { return tie_rule_; }

 private:
  void write_sites(const Cell& cell, const double* sites, CellProgram& program) const;
  void write_sites_in_max_norm(const Cell& cell, const double* sites, CellProgram& program) const;
  void add_sites_on_ball(const Cell& cell, const double* sites, CellProgram& program) const;
  void add_faces(const Cell& cell, CellProgram& program);
  void add_sides(const Cell& cell, const HalfSpaces& sides, CellProgram& program) const;
  void add_lean(const Cell& cell, Index first_row, CellProgram& program) const;

  Objective objective_;
  TieRule tie_rule_;
  HalfSpaces faces_;
  std::vector<Index> face_of_row_;
  Index site_rows_ = 0;
  Index first_face_row_ = 0;
  Index first_boundary_row_ = 0;
  double lean_factor_ = 0;
};

}  // namespace quince::detail
