#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <quince/core/error.hpp>
#include <quince/kernels/kernel.hpp>

#include "core/checks.hpp"
#include "kernels/radial_function.hpp"

namespace quince {
namespace detail {
namespace {

const std::vector<KernelTerm>& built_in_kernels() {
  static const std::vector<KernelTerm> table{
      {"matern12", [](Index) { return matern_function(0); }},
      {"matern32", [](Index) { return matern_function(1); }},
      {"matern52", [](Index) { return matern_function(2); }},
      {"matern72", [](Index) { return matern_function(3); }},
      {"gaussian", [](Index) { return gaussian_function(); }},
      {"wendland0", [](Index d) { return wendland_function(0, d); }},
      {"wendland2", [](Index d) { return wendland_function(1, d); }},
      {"wendland4", [](Index d) { return wendland_function(2, d); }},
      {"wendland6", [](Index d) { return wendland_function(3, d); }},
      {"inverse-multiquadric", [](Index) { return quadric_function(-1); }},
      {"inverse-quadratic", [](Index) { return quadric_function(-2); }},
      {"multiquadric", [](Index) { return quadric_function(1); }},
      {"linear", [](Index) { return polyharmonic_function(1); }},
      {"thin-plate", [](Index) { return polyharmonic_function(2); }},
      {"cubic", [](Index) { return polyharmonic_function(3); }},
      {"quintic", [](Index) { return polyharmonic_function(5); }},
  };
  return table;
}

KernelTerm polyharmonic_term(std::string_view digits) {
  constexpr int highest_power = 15;
  int power = 0;
  const char* end = digits.data() + digits.size();
  if (std::from_chars(digits.data(), end, power).ptr != end || power < 1 || power > highest_power) {
    throw Error(fmt::format("'{}' is not a power for the kernel phs:K", digits),
                fmt::format("Give a whole number from 1 to {}, as in phs:7", highest_power));
  }
  return {fmt::format("phs:{}", power), [power](Index) { return polyharmonic_function(power); }};
}

[[noreturn]] void refuse_auto_in_sum() {
  throw Error("'auto' cannot be part of a sum of kernels", "Name each term of the sum");
}

KernelTerm named_term(std::string_view name) {
  if (name.starts_with("phs:")) return polyharmonic_term(name.substr(4));
  if (name == "auto") refuse_auto_in_sum();
  for (const KernelTerm& term : built_in_kernels()) {
    if (term.name == name) return term;
  }
  refuse_name("kernel", name, Kernel::names());
}

}  // namespace

std::vector<RadialFunction> radial_functions(const Kernel& kernel, Index dimension) {
  std::vector<RadialFunction> functions;
  for (const auto& term : KernelTerm::of(kernel)) {
    functions.push_back(term->in_dimension(dimension));
  }
  if (functions.empty()) {
    throw Error("The kernel 'auto' is chosen by a fit, and has no values of its own",
                "Name a kernel, such as matern52");
  }
  return functions;
}

}  // namespace detail

Kernel::Kernel(std::string_view name) {
  if (name == "auto") return;
  for (std::size_t begin = 0; begin <= name.size();) {
    const std::size_t end = std::min(name.find('+', begin), name.size());
    terms_.push_back(
        std::make_shared<detail::KernelTerm>(detail::named_term(name.substr(begin, end - begin))));
    begin = end + 1;
  }
}

Kernel::Kernel(CustomKernel custom) {
  const std::vector<std::string> taken = names();
  if (custom.name.empty() || custom.name.find_first_of("+:") != std::string::npos ||
      std::count(taken.begin(), taken.end(), custom.name) > 0) {
    throw Error(fmt::format("'{}' cannot name a custom kernel", custom.name),
                "Give a name that is not built in and holds neither '+' nor ':'");
  }
  if (!custom.value || !custom.slope || !(std::abs(custom.value(0) - 1) < 1e-12)) {
    throw Error(fmt::format("Kernel '{}' lacks a value or a slope, or is not 1 at 0", custom.name),
                "Give both functions, scaled so that value(0) is 1");
  }
  detail::KernelTerm term{.name = custom.name};
  term.in_dimension = [own = std::move(custom)](Index) { return detail::custom_function(own); };
  terms_.push_back(std::make_shared<detail::KernelTerm>(std::move(term)));
}

std::vector<std::string> Kernel::names() {
  std::vector<std::string> result = detail::names_in(detail::built_in_kernels());
  result.insert(result.end(), {"phs:K", "auto"});
  return result;
}

std::string Kernel::name() const {
  std::string result;
  for (const auto& term : terms_) result += (result.empty() ? "" : "+") + term->name;
  return result.empty() ? "auto" : result;
}

Kernel Kernel::operator+(const Kernel& other) const {
  if (terms_.empty() || other.terms_.empty()) detail::refuse_auto_in_sum();
  Kernel sum = *this;
  sum.terms_.insert(sum.terms_.end(), other.terms_.begin(), other.terms_.end());
  return sum;
}

}  // namespace quince
