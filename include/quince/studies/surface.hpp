#pragma once

#include <optional>
#include <quince/io/mesh.hpp>
#include <quince/models/model.hpp>

// Closed meshes, from a scan or from a level of a model. See docs/meshes.md.
namespace quince {

/// The settings of surface().
struct SurfaceOptions {
  /// The side of the cubes that the mesh is cut from. By default it suits the points' spacing and
  /// the thinnest walls, or for a model is a hundredth of each input's range.
  std::optional<double> cell{};
  Progress progress{};  ///< Follows the work, and may cancel it.
};

/// The result of surface(). Each edge of the mesh has exactly two triangles.
struct Surface {
  TriangleMesh mesh{};  ///< In the units of the points, or of the model's inputs.
  Index pieces = 0;     ///< Its connected parts.
  double area = 0;      ///< Of all its triangles.
  double volume = 0;    ///< Of all that it encloses.
  double cell = 0;      ///< The longest side of the cubes that it was cut from.
  /// The standard deviation of the noise that was found in a scan and smoothed away, or 0.
  double noise = 0;
  std::vector<std::string> warnings{};  ///< What is doubtful, and what to do about it.
};

/// The surface through some points with normals. Holes are closed smoothly.
QUINCE_API Surface surface(const Scan& scan, const SurfaceOptions& options = {});

/// The surface on which an output of a model of three inputs has this level. Where it leaves the
/// model's domain, it is closed along that.
QUINCE_API Surface surface(const Model& model, double level, Index output = 0,
                           const SurfaceOptions& options = {});

/// The object that `quince surface --json` prints.
QUINCE_API std::string to_json(const Surface& surface);

}  // namespace quince
