#include "domain_arguments.hpp"

namespace quince::tool {

Option DomainArguments::declare(Arguments& arguments, const std::string& fallback) {
  const Option option = declare_shape(arguments, fallback);
  arguments.flag("--isotropic", options_.isotropic,
                 "Take a box's distances in raw units, and not with each range mapped to [0,1]");
  return option;
}

Option DomainArguments::declare_shape(Arguments& arguments, const std::string& fallback,
                                      const std::string& purpose) {
  std::string help = purpose + (fallback.empty() ? "" : " (default: " + fallback + ")");
  help += ", written like one of:";
  for (const std::string& example : domain_examples()) help += "\n  " + example;
  const Option option = arguments.add("--domain", text_, help).value_name("DOMAIN");
  arguments
      .add("--where", options_.where,
           "Keep the part where this holds, like \"x1 + x2 <= 1\"; may be repeated")
      .repeated()
      .value_name("CONDITION");
  return option;
}

std::shared_ptr<const Domain> DomainArguments::domain() const {
  if (given()) return parse_domain(text_, options_);
  if (!options_.where.empty()) throw UsageError("--where cuts a domain. Give one with --domain.");
  return nullptr;
}

std::shared_ptr<const Domain> DomainArguments::domain(const Model& model) const {
  return given() || options_.where.empty() ? domain() : domain_of(model, options_.where);
}

}  // namespace quince::tool
