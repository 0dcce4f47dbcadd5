// Linearity is read from the text, since no number of trial points could prove it.
#include "geometry/conditions/linear_form.hpp"

#include <quince/io/expression.hpp>

#include "geometry/domains/forms.hpp"

namespace quince::detail {
namespace {

/// The places of these letters that lie outside all brackets.
std::vector<std::size_t> outer_places(std::string_view text, std::string_view letters) {
  std::vector<std::size_t> places;
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth -= text[i] == ')' ? 1 : 0;
    if (depth == 0 && letters.find(text[i]) != std::string_view::npos) places.push_back(i);
    depth += text[i] == '(' ? 1 : 0;
  }
  return places;
}

std::string_view without_outer_brackets(std::string_view text) {
  while (true) {
    text = split_trimmed(text, std::string_view("\0", 1)).front();
    if (!text.starts_with('(') || outer_places(text, ")").front() + 1 != text.size()) return text;
    text = text.substr(1, text.size() - 2);
  }
}

/// Coefficients, and then a constant.
using AffineForm = Eigen::VectorXd;

class AffineReader {
 public:
  explicit AffineReader(const std::vector<std::string>& names)
      : names_(names), count_(std::ssize(names)) {}

  std::optional<AffineForm> read(std::string_view text) const {
    text = without_outer_brackets(text);
    if (text.empty() || !outer_places(text, "<>=!&|?,").empty()) return std::nullopt;
    if (auto places = sum_places(text); !places.empty()) return read_sum(text, places);
    if (auto places = product_places(text); !places.empty()) return read_product(text, places);
    if (text[0] != '-' && text[0] != '+') return read_factor(text);
    const std::optional<AffineForm> rest = read(text.substr(1));
    return rest && text[0] == '-' ? AffineForm(-*rest) : rest;
  }

 private:
  /// The signs between terms: not those in front of a factor, nor that of an exponent as in 1e-3.
  static std::vector<std::size_t> sum_places(std::string_view text) {
    std::vector<std::size_t> places = outer_places(text, "+-");
    std::erase_if(places, [&](std::size_t i) {
      const std::size_t last =
          i == 0 ? std::string_view::npos : text.find_last_not_of(" \t", i - 1);
      if (last == std::string_view::npos) return true;
      if (std::string_view("+-*/^").find(text[last]) != std::string_view::npos) return true;
      const char first = text[text.find_last_of("+-*/^( \t", last) + 1];
      return last + 1 == i && (text[last] == 'e' || text[last] == 'E') &&
             (first == '.' || (first >= '0' && first <= '9'));
    });
    return places;
  }

  static std::vector<std::size_t> product_places(std::string_view text) {
    std::vector<std::size_t> places = outer_places(text, "*/");
    std::erase_if(places, [&](std::size_t i) {
      return i == 0 || text.substr(i, 2) == "**" || text.substr(i - 1, 2) == "**";
    });
    return places;
  }

  static std::string_view piece(std::string_view text, const std::vector<std::size_t>& places,
                                std::size_t k) {
    return text.substr(0, k + 1 < places.size() ? places[k + 1] : text.size())
        .substr(places[k] + 1);
  }

  bool is_constant(const AffineForm& form) const { return form.head(count_).isZero(0); }

  std::optional<AffineForm> read_sum(std::string_view text,
                                     const std::vector<std::size_t>& places) const {
    std::optional<AffineForm> sum = read(text.substr(0, places[0]));
    for (std::size_t k = 0; sum && k < places.size(); ++k) {
      const std::optional<AffineForm> term = read(piece(text, places, k));
      if (!term) return std::nullopt;
      *sum += (text[places[k]] == '-' ? -1.0 : 1.0) * *term;
    }
    return sum;
  }

  std::optional<AffineForm> read_product(std::string_view text,
                                         const std::vector<std::size_t>& places) const {
    std::optional<AffineForm> product = read(text.substr(0, places[0]));
    for (std::size_t k = 0; product && k < places.size(); ++k) {
      std::optional<AffineForm> factor = read(piece(text, places, k));
      if (!factor) return std::nullopt;
      const bool divides = text[places[k]] == '/';
      if (!divides && is_constant(*product)) product->swap(*factor);
      if (!is_constant(*factor)) return std::nullopt;
      const double value = (*factor)[count_];
      *product = divides ? AffineForm(*product / value) : AffineForm(*product * value);
    }
    return product;
  }

  /// A variable, sum(...) of linear terms, or anything that reads no variable.
  std::optional<AffineForm> read_factor(std::string_view text) const {
    const Expression factor{std::string(text), names_};
    const std::vector<Index>& used = factor.used_variables();
    if (used.empty()) return factor(Vector::Zero(count_)) * AffineForm::Unit(count_ + 1, count_);
    if (text.find_first_of("(^*") == std::string_view::npos || text == names_[used[0]]) {
      return AffineForm::Unit(count_ + 1, used[0]);
    }
    if (!text.starts_with("sum(") || outer_places(text, ")").front() + 1 != text.size()) {
      return std::nullopt;
    }
    const std::string_view terms = text.substr(4, text.size() - 5);
    const std::vector<std::size_t> commas = outer_places(terms, ",");
    return commas.empty() ? read(terms) : read_sum(terms, commas);
  }

  const std::vector<std::string>& names_;
  Index count_;
};

/// `joint` is the letter of && or ||, and `looser` has those of the operators that bind less.
std::vector<std::string> parts_joined_by(std::string_view condition, std::string_view joint,
                                         std::string_view looser) {
  condition = without_outer_brackets(condition);
  const std::vector<std::size_t> joints = outer_places(condition, joint);
  if (joints.empty() || !outer_places(condition, looser).empty()) return {std::string(condition)};
  std::vector<std::string> parts;
  for (std::size_t k = 0, begin = 0; k <= joints.size(); k += 2) {
    const std::size_t end = k < joints.size() ? joints[k] : condition.size();
    std::ranges::move(parts_joined_by(condition.substr(begin, end - begin), joint, looser),
                      std::back_inserter(parts));
    begin = end + 2;
  }
  return parts;
}

}  // namespace

std::vector<std::string> clauses_of(std::string_view condition) {
  return parts_joined_by(condition, "&", "|?");
}

std::vector<std::string> alternatives_of(std::string_view condition) {
  return parts_joined_by(condition, "|", "?");
}

std::optional<LinearRow> linear_row(std::string_view clause,
                                    const std::vector<std::string>& names) {
  const std::vector<std::size_t> places = outer_places(clause, "<>=!");
  if (places.empty()) return std::nullopt;
  const std::string_view sign = clause.substr(places[0], places.back() + 1 - places[0]);
  if (sign.size() > 2 || sign[0] == '!') return std::nullopt;
  const AffineReader reader(names);
  const std::optional<AffineForm> left = reader.read(clause.substr(0, places[0]));
  const std::optional<AffineForm> right = reader.read(clause.substr(places.back() + 1));
  if (!left || !right) return std::nullopt;
  const AffineForm form = sign[0] == '<' ? *right - *left : *left - *right;
  if (!form.allFinite()) return std::nullopt;
  using enum LinearRow::Relation;
  const auto inequality = sign.size() == 1 ? above : at_least;
  return LinearRow{form.head(form.size() - 1), form[form.size() - 1],
                   sign == "==" ? equal : inequality};
}

double size_of_terms(const LinearRow& row, const std::vector<Range>& ranges) {
  double size = 0;
  for (Index j = 0; j < row.normal.size(); ++j)
    size += std::abs(row.normal[j]) * std::max(-ranges[j].low, ranges[j].high);
  return size;
}

}  // namespace quince::detail
