#pragma once

#include <functional>

#include "compute/panel_matrix.hpp"

// The Cholesky factor K = L Lᵀ and what is solved with it. Results do not depend on the threads.
namespace quince::compute {

/// Writes the tile in panel i and tile column j of a matrix. Entries in the padding may be
/// anything.
using TileSource = std::function<void(Index i, Index j, double* tile)>;

/// Factors the symmetric matrix that `source` gives into `l`, a lower PanelMatrix whose first
/// `kept` panels already hold their part of the factor. n³/3 operations from scratch. False if the
/// matrix is not positive definite.
bool cholesky(PanelMatrix& l, const TileSource& source, Index kept = 0);

/// Fills `u`, an upper PanelMatrix, with L⁻ᵀ, so that K⁻¹ = U Uᵀ. n³/3 operations.
void invert_factor(const PanelMatrix& l, PanelMatrix& u);

/// The diagonal of K⁻¹, in as many operations and without the memory for U.
Vector inverse_diagonal(const PanelMatrix& l);

/// Replaces each row b of `rows`, which has l's padded width, by L⁻¹ b. On this thread.
void whiten_rows(const PanelMatrix& l, PanelMatrix& rows);

/// L⁻¹ B and L⁻ᵀ B, for a few columns. n² operations each.
Matrix solve_lower(const PanelMatrix& l, const MatrixView& b);
Matrix solve_upper(const PanelMatrix& l, const MatrixView& b);

/// log det K.
double log_determinant(const PanelMatrix& l);

}  // namespace quince::compute
