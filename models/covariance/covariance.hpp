#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "compute/batches.hpp"
#include "compute/panel_matrix.hpp"
#include "kernels/radial_function.hpp"
#include "models/covariance/covariance_formula.hpp"
#include "models/covariance/sites.hpp"
#include "models/parameters/hyperparameters.hpp"
#include "models/parameters/parameter_info.hpp"

// The covariance function k(x, x') of a process. Solvers and predictions get every value and
// derivative of it from here, a tile at a time.
namespace quince::detail {

/// Sites divided by each term's length scales, in the layout that the vector loops read.
struct PreparedSites {
  std::vector<compute::PanelMatrix> points;
  std::vector<int> derivatives;                  ///< As in Sites, padded to whole panels.
  std::vector<compute::PanelMatrix> velocities;  ///< As in Sites, divided like the points.

  /// If there is room, fill() keeps the values and slopes of its `pieces` radial functions here,
  /// and add_gradient() reads them back. Such sites meet only themselves, each two panels once.
  compute::Tile* room = nullptr;
  Index pieces = 0;

  Index count_in(Index panel) const { return points[0].rows_in(panel); }

  /// The two tiles of one piece between panels i and j, or null.
  compute::Tile* kept(Index i, Index j, Index piece) const {
    if (room == nullptr) return nullptr;
    return room + tiles_to_keep(std::max(i, j)) + 2 * (std::min(i, j) * pieces + piece);
  }
  Index tiles_to_keep(Index panels) const { return panels * (panels + 1) * pieces; }
};

/// A vector for each of the eight blocks of a batch, and the rows of some sites that they hold.
using LaneVector = Eigen::Array<double, compute::batch, Eigen::Dynamic>;
using LaneRows = Eigen::Array<std::int32_t, compute::batch, Eigen::Dynamic>;

/// The covariance within eight small sets of rows at once, which is what a local solver needs.
class BlockCovariance {
 public:
  virtual ~BlockCovariance() = default;
  /// Writes their lower triangles. A negative row may get any finite entries.
  virtual void fill(LaneVector& lower, const Points& points, const LaneRows& rows) = 0;
  /// result = (dK / dθ) x for the blocks last filled, with θ as in Covariance::add_gradient.
  virtual void multiply_derivative(LaneVector& result, Index parameter,
                                   const LaneVector& x) const = 0;
};

/// Features that follow each other and act as one: a number, or the levels of a category.
struct FeatureGroup {
  Index first = 0;
  Index size = 1;
};

/// constant + weight · φ(r), for one term's φ and the scaled distance along some coordinates.
struct CovarianceFactor {
  Index term = 0;
  FeatureGroup along;
  double constant = 0;
  double weight = 1;
};

/// Every covariance is a sum of these.
struct CovarianceProduct {
  double variance = 1;
  std::vector<CovarianceFactor> factors;
};

struct CovarianceFamily;

/// A covariance at given hyperparameters. A new one overrides fill(), add_gradient() and
/// products(), and the dense solver then does all with it. Safe to share between threads.
class Covariance {
 public:
  Covariance(const CovarianceFamily& family, Hyperparameters parameters);
  virtual ~Covariance() = default;

  virtual PreparedSites prepare(const Sites& sites) const;

  /// How many tiles of radial functions fill() can keep for add_gradient(): see PreparedSites.
  virtual Index pieces() const { return 0; }

  /// Writes the tile between panel i of a and panel j of b, but for the columns past b's end.
  virtual void fill(double* values, const PreparedSites& a, Index i, const PreparedSites& b,
                    Index j) const = 0;

  /// Adds the derivatives of Σ weights · k over a tile and its mirror image to `sums`, in the order
  /// of Hyperparameters::flatten(): by the logarithms of variances and length scales, and by the
  /// shape itself. If the sites have velocities, one for each feature's motion follows.
  virtual void add_gradient(double* sums, const double* weights, const PreparedSites& sites,
                            Index i, Index j) const = 0;
  Index gradient_size() const { return terms() * (1 + dimension()) + parameters_.shape.size(); }

  /// The same two for a tile on or below the diagonal of the sites' own matrix. A short last panel
  /// is worked on as columns, where its padding costs nothing.
  void fill_lower(double* values, const PreparedSites& sites, Index i, Index j) const;
  void add_lower_gradient(double* sums, const double* weights, const PreparedSites& sites, Index i,
                          Index j) const;

  /// The first row that fill() gives between a and all of b. Neither may hold derivatives.
  virtual Vector first_row(const PreparedSites& a, const PreparedSites& b) const;

  /// Between one site and some rows of `points`, which would leave tiles mostly empty.
  virtual Vector row(const Sites& sites, Index site, const Points& points,
                     std::span<const Index> rows) const;

  /// For sets of `size` rows. It must not outlive this. By default it is refused.
  virtual std::unique_ptr<BlockCovariance> blocks(Index size, bool with_derivatives) const;

  /// How it is made of radial functions. Their coordinates are the features, and then the features
  /// times the projections, which have a row for each or none.
  virtual std::vector<CovarianceProduct> products() const = 0;
  virtual Matrix projections() const { return {}; }
  /// What a term multiplies each of those coordinates by.
  Vector coordinate_scales(Index term) const;

  /// The same as plain data, for export.
  CovarianceFormula formula() const;

  /// The whole matrix between two sets of sites.
  Matrix matrix(const Sites& a, const Sites& b) const { return between(prepare(a), prepare(b)); }
  Matrix between(const PreparedSites& rows, const PreparedSites& columns) const;

  /// k(x, x) for the value.
  double prior_variance() const { return prior_variance_; }

  Index terms() const { return std::ssize(parameters_.terms); }
  Index dimension() const { return parameters_.terms[0].length_scales.size(); }
  const RadialFunction& function(Index term) const { return functions_[term]; }
  const TermScales& scales(Index term) const { return parameters_.terms[term]; }
  const Vector& shape() const { return parameters_.shape; }
  const std::vector<FeatureGroup>& groups() const { return groups_; }

 private:
  std::vector<RadialFunction> functions_;
  std::vector<FeatureGroup> groups_;
  Hyperparameters parameters_;
  double prior_variance_ = 0;
};

/// One way of making a covariance from radial functions. covariance.cpp has the table of them.
struct CovarianceForm {
  std::string_view name;  ///< In the model file.
  std::unique_ptr<Covariance> (*make)(const CovarianceFamily&, const Hyperparameters&);
  /// Lists the entries of Hyperparameters::shape, in order. Null if there are none.
  std::vector<ParameterInfo> (*shape)(const CovarianceFamily&) = nullptr;
  /// How many terms it has. Only the radial form, with 0, takes any number; it alone also takes
  /// observed derivatives, and solvers other than the dense one.
  Index terms = 0;
};

template <class Derived>
std::unique_ptr<Covariance> make_covariance(const CovarianceFamily& family,
                                            const Hyperparameters& parameters) {
  return std::make_unique<Derived>(family, parameters);
}

/// Any other name is refused.
const CovarianceForm& covariance_form(std::string_view name);

/// A covariance whose hyperparameters are open.
struct CovarianceFamily {
  std::vector<RadialFunction> functions;  ///< One for each term.
  const CovarianceForm* form = &covariance_form("radial");
  std::vector<FeatureGroup> groups;  ///< Without those that never vary.

  std::shared_ptr<const Covariance> at(const Hyperparameters& parameters) const {
    return form->make(*this, parameters);
  }
  std::vector<ParameterInfo> shape() const {
    return form->shape != nullptr ? form->shape(*this) : std::vector<ParameterInfo>{};
  }
};

}  // namespace quince::detail
