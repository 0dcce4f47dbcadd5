#include "studies/jobs/fit_settings.hpp"

#include <fmt/format.h>

#include <cmath>
#include <quince/geometry/domain_text.hpp>

#include "core/option_name.hpp"
#include "io/text/number.hpp"
#include "models/options/option_table.hpp"

namespace quince::jobs {
namespace {

using detail::OptionInfo;
using Numbers = std::vector<double>;

Group group_of(const OptionInfo& info) {
  constexpr std::array by_subject{Group::data, Group::process, Group::method};
  return by_subject.at(static_cast<std::size_t>(info.subject));
}

void fix_parameter(Parameter& parameter, const Words& words, const std::string& name) {
  parameter.varying = words == Words{"varying"};
  for (std::size_t k = 0; !parameter.varying && k < words.size(); ++k) {
    const std::optional<double> number = detail::parse_plain(words[k]);
    if (!number) {
      throw UsageError(fmt::format("{} cannot be '{}'", detail::option_name(name), words[k]),
                       name == "noise" ? "Give a number, or varying" : "Give a number");
    }
    parameter.fixed.push_back(*number);
  }
}

void declare_field(OptionTable& table, Parameter& field, const OptionInfo& info) {
  const auto changed = [&field, is_new = std::make_shared<bool>(false)]() -> Parameter& {
    if (!std::exchange(*is_new, true)) field = {};
    return field;
  };
  const std::string name = info.name;
  const auto fix = [=](const Value& given) {
    fix_parameter(changed(), std::get<Words>(given), name);
  };
  const auto start = [=](const Value& given) { changed().start = std::get<Numbers>(given); };
  const auto bound = [=](const Value& given) {
    const auto& ends = std::get<Numbers>(given);
    if (ends.size() != 2) {
      throw UsageError(detail::option_name(name + "_bounds") + " is not a pair",
                       "Give two numbers, the lower and the upper bound");
    }
    changed().lower = ends[0];
    if (ends[1] != HUGE_VAL) changed().upper = ends[1];
  };
  table.declare(name, Words(), info.help, fix).in(group_of(info)).value("VALUE").takes_numbers =
      true;
  table.declare(name + "_start", Numbers(), "Fit it, from this value", start)
      .in(group_of(info))
      .value("VALUE")
      .without({name});
  table
      .declare(name + "_bounds", Numbers(), "Fit it, within these bounds (0 and inf for none)",
               bound)
      .in(group_of(info))
      .value("LOW,HIGH")
      .without({name});
}

void declare_field(OptionTable&, std::shared_ptr<const Domain>&, const OptionInfo&) {}

template <class T>
void declare_field(OptionTable& table, T& field, const OptionInfo& info) {
  if constexpr (detail::ReadAsWord<T>) {
    table
        .word(
            info.name, [&field](const auto& word) { detail::read_word(field, word); }, info.help)
        .in(group_of(info));
  } else {
    table.add(info.name, field, info.help).in(group_of(info)).has_default = false;
  }
}

template <class T>
void put_argument(Arguments& all, const std::string& name, const T& value, const T& usual) {
  if constexpr (detail::WrittenAsWord<T>) {
    put_argument(all, name, detail::word_of(value), detail::word_of(usual));
  } else if (value != usual) {
    all[name] = value;
  }
}

void put_argument(Arguments& all, const std::string& name, const std::optional<int>& trend,
                  const std::optional<int>& /*usual*/) {
  if (trend) all[name] = *trend == no_trend ? Value("none") : Value(std::int64_t{*trend});
}

void put_argument(Arguments& all, const std::string& name,
                  const std::shared_ptr<const Domain>& domain,
                  const std::shared_ptr<const Domain>& /*usual*/) {
  const std::optional<DomainText> words = domain ? to_text(*domain) : std::nullopt;
  if (!words) return;
  all[name] = words->text;
  put_argument(all, "where", words->options.where, {});
  put_argument(all, "active", words->options.active, {});
}

void put_argument(Arguments& all, const std::string& name, const Parameter& value,
                  const Parameter& usual) {
  const auto bounds = [](const Parameter& of) {
    return Numbers{of.lower.value_or(0), of.upper.value_or(HUGE_VAL)};
  };
  put_argument(all, name, value.fixed, usual.fixed);
  if (value.varying) all[name] = "varying";
  put_argument(all, name + "_start", value.start, usual.start);
  put_argument(all, name + "_bounds", bounds(value), bounds(usual));
}

}  // namespace

void declare_columns(OptionTable& table, ColumnChoice& columns) {
  table
      .add("inputs", columns.inputs,
           "Input columns, by name or position (default: those before the first output)")
      .value("A,B");
  table
      .add("outputs", columns.outputs,
           "Output columns, a pattern like 'T_*', or first..last (default: the last)")
      .value("Y,Z");
  table
      .add("categories", columns.categories,
           "Inputs whose values are levels, even if they look like numbers")
      .in(Group::data)
      .value("A,B");
  table
      .add("failed", columns.failed, "Values of an output that mark a failed run, like -1; or none")
      .in(Group::data)
      .value("VALUE")
      .takes_numbers = true;
}

void declare_fit_options(OptionTable& table, FitOptions& options, bool for_comparison) {
  detail::for_each_fit_option([&](auto field, const OptionInfo& info) {
    if (!for_comparison || info.is_compared) declare_field(table, options.*field, info);
  });
}

Arguments arguments_of(const FitOptions& options) {
  const FitOptions usual;
  Arguments all;
  detail::for_each_fit_option([&](auto field, const OptionInfo& info) {
    put_argument(all, info.name, options.*field, usual.*field);
  });
  return all;
}

}  // namespace quince::jobs
