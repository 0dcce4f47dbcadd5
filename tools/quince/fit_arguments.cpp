#include "fit_arguments.hpp"

#include <cmath>
#include <cstdlib>
#include <memory>
#include <quince/models/option_table.hpp>

#include "domain_arguments.hpp"

namespace quince::tool {
namespace {

double number_of(const std::string& flag, const std::string& word) {
  char* end = nullptr;
  const double number = std::strtod(word.c_str(), &end);
  if (!word.empty() && *end == '\0') return number;
  throw UsageError(flag + " cannot be '" + word + "'. Give a number" +
                   (flag == "--noise" ? ", or varying." : "."));
}

// Each declares the flags of one type of option, and returns what sets the option if any was given.

auto declare_option(Arguments& arguments, const std::string& flag, const std::string& help,
                    const Parameter& /*usual*/) {
  struct Given {
    std::vector<std::string> fixed;
    std::vector<double> start;
    std::vector<double> bounds;
  };
  const auto given = std::make_shared<Given>();
  const Option fix = arguments.add(flag, given->fixed, help).value_name("VALUE");
  arguments.add(flag + "-start", given->start, "Fit it, from this value")
      .value_name("VALUE")
      .excludes(fix);
  arguments.add(flag + "-bounds", given->bounds, "Fit it, within these bounds (0 and inf for none)")
      .value_name("LOW,HIGH")
      .excludes(fix);
  return [given, flag](Parameter& parameter) {
    const auto& [fixed, start, bounds] = *given;
    if (fixed.empty() && start.empty() && bounds.empty()) return;
    const bool varies = fixed == std::vector<std::string>{"varying"};
    parameter = {.start = start, .varying = varies};
    for (std::size_t k = 0; !varies && k < fixed.size(); ++k)
      parameter.fixed.push_back(number_of(flag, fixed[k]));
    if (bounds.empty()) return;
    if (bounds.size() != 2) throw UsageError(flag + "-bounds takes two numbers, as in 0.1,10.");
    parameter.lower = bounds[0];
    if (bounds[1] != HUGE_VAL) parameter.upper = bounds[1];
  };
}

auto declare_option(Arguments& arguments, const std::string& /*flag*/, const std::string& help,
                    const std::shared_ptr<const Domain>& /*usual*/) {
  const auto given = std::make_shared<DomainArguments>();
  given->declare_shape(arguments, "", help);
  return [given](std::shared_ptr<const Domain>& domain) {
    if (auto named = given->domain()) domain = std::move(named);
  };
}

template <class T>
auto declare_option(Arguments& arguments, const std::string& flag, const std::string& help,
                    const T& /*usual*/) {
  if constexpr (detail::ReadAsWord<T>) {
    const auto word = std::make_shared<std::optional<std::string>>();
    arguments.add(flag, *word, help);
    return [word](T& value) {
      if (const std::optional<std::string>& given = *word) detail::read_word(value, *given);
    };
  } else if constexpr (std::is_same_v<T, std::int64_t> || std::is_floating_point_v<T>) {
    const auto number = std::make_shared<std::optional<T>>();
    arguments.add(flag, *number, help);
    return [number](T& value) { value = number->value_or(value); };
  } else {
    // A switch, a list or a seed, which is off, empty or 0 unless it is given.
    const auto given = std::make_shared<T>();
    if constexpr (std::is_same_v<T, bool>) {
      arguments.flag(flag, *given, help);
    } else {
      arguments.add(flag, *given, help);
    }
    return [given](T& value) {
      if (*given != T{}) value = *given;
    };
  }
}

}  // namespace

void declare_columns(Arguments& arguments, ColumnChoice& columns) {
  arguments
      .add("--inputs", columns.inputs,
           "Input columns, by name or position (default: those before the first output)")
      .value_name("A,B");
  arguments
      .add("--outputs", columns.outputs,
           "Output columns, a pattern like 'T_*', or first..last (default: the last)")
      .value_name("Y,Z");
  arguments
      .add("--categories", columns.categories,
           "Inputs whose values are levels, even if they look like numbers")
      .value_name("A,B");
}

void FitArguments::declare(Arguments& arguments, bool for_comparison) {
  const FitOptions usual;
  detail::for_each_fit_option([&](auto field, const detail::OptionInfo& info) {
    if (for_comparison && !info.is_compared) return;
    const auto set = declare_option(arguments, "--" + info.hyphenated(), info.help, usual.*field);
    changes_.emplace_back([set, field](FitOptions& options) { set(options.*field); });
  });
}

FitOptions FitArguments::apply(FitOptions options) const {
  for (const auto& change : changes_) change(options);
  return options;
}

}  // namespace quince::tool
