#pragma once

#include <cstdint>
#include <optional>
#include <quince/core/export.hpp>
#include <quince/core/progress.hpp>
#include <quince/core/types.hpp>
#include <string>
#include <utility>
#include <vector>

namespace quince {

class Domain;

/// How to place points. A setting that the method would ignore is refused. See docs/designs.md.
struct DesignOptions {
  /// One of design_methods().
  std::string method = "auto";
  /// Methods that draw no random numbers give the same points for every seed.
  std::uint64_t seed = 0;
  /// Points that have been run already, in raw units. They count towards n and come first.
  Points extend;
  Progress progress;
};

/// How a design was made.
struct DesignSummary {
  std::string method;
  /// The construction, in a sentence.
  std::string description;
  Index points = 0;
  Index dimension = 0;
  /// A rank-1 lattice's vector z: its points are the fractional parts of i·z / n.
  std::vector<std::int64_t> generator;
  /// What the method knows about its points, by the names that they have in JSON.
  std::vector<std::pair<std::string, double>> figures;
  std::vector<std::string> warnings;
};

struct Design {
  /// n rows in raw units.
  Points points;
  /// From candidates: the row, from 0, of each point after the given ones.
  std::vector<Index> rows;
  DesignSummary summary;
};

/// n points in the domain, in raw units.
QUINCE_API Points design(const Domain& domain, Index n, const DesignOptions& options = {});

/// The same points, with their summary.
QUINCE_API Design make_design(const Domain& domain, Index n, const DesignOptions& options = {});

/// Picks n distinct rows of `candidates`, with distances as in their bounding box.
QUINCE_API Design pick_design(const PointsView& candidates, Index n,
                              const DesignOptions& options = {});

/// The same among the rows that lie in `domain`, with its distances.
QUINCE_API Design pick_design(const PointsView& candidates, const Domain& domain, Index n,
                              const DesignOptions& options = {});

struct DesignMethod {
  std::string name;
  std::string description;
};

/// Every method, the default first.
QUINCE_API std::vector<DesignMethod> design_methods();

QUINCE_API std::string to_json(const DesignSummary& summary);

}  // namespace quince
