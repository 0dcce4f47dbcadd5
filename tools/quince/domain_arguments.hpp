#pragma once

#include <memory>
#include <quince/geometry/domain.hpp>
#include <quince/models/model_domain.hpp>
#include <string>

#include "command.hpp"

namespace quince::tool {

/// The options --domain, --where and --isotropic. It must stay where it is between declare() and
/// the parsing.
class DomainArguments {
 public:
  /// Declares all three. `fallback` tells the help what happens without --domain, which is
  /// returned for adding rules to it.
  Option declare(Arguments& arguments, const std::string& fallback = "");
  /// The same without --isotropic, for a command that gives that option a meaning of its own.
  Option declare_shape(Arguments& arguments, const std::string& fallback = "",
                       const std::string& purpose = "The domain");

  bool given() const { return !text_.empty(); }
  const std::string& text() const { return text_; }
  const DomainOptions& options() const { return options_; }
  DomainOptions& options() { return options_; }

  /// The domain, or null if none was given; --where without one is then wrong usage.
  std::shared_ptr<const Domain> domain() const;
  /// The same, but --where without one cuts the model's.
  std::shared_ptr<const Domain> domain(const Model& model) const;

 private:
  std::string text_;
  DomainOptions options_;
};

}  // namespace quince::tool
