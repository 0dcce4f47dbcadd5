#include "studies/export/idle_rules.hpp"

#include <fmt/format.h>

#include <quince/core/error.hpp>

#include "core/checks.hpp"
#include "geometry/conditions/activity.hpp"
#include "geometry/conditions/linear_form.hpp"

namespace quince::detail {
namespace {

class IdleRuleWriter {
 public:
  IdleRuleWriter(const Dataset& data, std::vector<Index> firsts)
      : variables_(data.conditional), firsts_(std::move(firsts)) {
    firsts_.push_back(data.x.cols());
    const Activity activity(variables_);
    for (const auto& [variable, rest, condition] : activity.rules()) {
      const Variable& input = variables_[variable];
      const int start = chain(input, condition.text(), IdleRules::counts, IdleRules::idle);
      written_.rules.push_back({start, firsts_[variable], firsts_[variable + 1] - firsts_[variable],
                                input.is_category() ? 1 : rest});
    }
  }

  const IdleRules& written() const { return written_; }

 private:
  /// The first of new tests that lead to `yes` if the condition holds, and otherwise to `no`.
  int chain(const Variable& input, const std::string& condition, int yes, int no) {
    if (const auto parts = alternatives_of(condition); parts.size() > 1) {
      for (const std::string& part : parts) no = chain(input, part, yes, no);
      return no;
    }
    const std::vector<std::string> parts = clauses_of(condition);
    if (parts.size() == 1) return comparison(input, parts[0], yes, no);
    for (const std::string& part : parts) yes = chain(input, part, yes, no);
    return yes;
  }

  int comparison(const Variable& input, std::string text, int yes, int no) {
    if (const std::size_t sign = text.find("!="); sign != std::string::npos) {
      text[sign] = '=';
      std::swap(yes, no);
    }
    const std::optional<LinearRow> row = linear_row(text, names_in(variables_));
    if (!row) {
      throw Error(fmt::format("'{}' is active only if {}, which an exported file cannot tell",
                              input.name, input.active),
                  "Write that with linear comparisons, && and ||, or predict with Quince");
    }
    using enum LinearRow::Relation;
    IdleRules::Test test{
        .offset = row->offset,
        .next = {no, row->relation == above ? no : yes, row->relation == equal ? no : yes}};
    for (Index v = 0; v < row->normal.size(); ++v) {
      // A category stands for the index of its level.
      for (Index j = firsts_[v]; j < firsts_[v + 1]; ++j) {
        const Index value = variables_[v].is_category() ? j - firsts_[v] : 1;
        const double weight = row->normal[v] * static_cast<double>(value);
        if (weight != 0) test.terms.emplace_back(weight, j);
      }
    }
    written_.tests.push_back(std::move(test));
    return static_cast<int>(written_.tests.size()) - 1;
  }

  const std::vector<Variable>& variables_;
  std::vector<Index> firsts_;  ///< Where each variable's inputs start, and the last one's end.
  IdleRules written_;
};

}  // namespace

IdleRules idle_rules_of(const Dataset& data, std::vector<Index> firsts) {
  return IdleRuleWriter(data, std::move(firsts)).written();
}

}  // namespace quince::detail
