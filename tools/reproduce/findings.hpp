#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <vector>

namespace quince::reproduce {

/// An entry of a table, for people and in JSON. NaN is a dash for the one and null in the other.
struct Cell {
  Cell(double value);
  template <std::integral Whole>
  Cell(Whole value) : text(std::to_string(value)), json(text) {}
  Cell(std::string words);
  Cell(const char* words) : Cell(std::string(words)) {}

  std::string text;
  std::string json;
};

using Row = std::vector<Cell>;

/// Something that a paper states, beside what we compute.
struct Claim {
  std::string what;
  Cell paper;
  Cell ours;
  bool agrees = false;
  /// Why they differ, if that is known. It is shown only if they do.
  std::string reason;
};

/// One of a paper's tables or figures, as numbers.
struct Section {
  std::string title;
  std::vector<std::string> columns;
  std::vector<Row> rows;
  std::vector<std::string> notes;
  std::vector<Claim> claims;
};

/// What a run has found. For people each section is printed when it is added; JSON comes whole.
class Findings {
 public:
  Findings(bool full, bool json) : full_(full), json_(json) {}

  /// Whether to work at the papers' sizes.
  bool full() const { return full_; }

  /// The file of a real relief for the atmosphere; empty for a made-up one.
  std::string relief;

  void begin(const std::string& name, const std::string& citation);
  void add(const Section& section);

  /// Prints the tally of the claims, or the JSON.
  void finish() const;

 private:
  void print_section(const Section& section) const;
  std::string section_json(const Section& section) const;

  bool full_;
  bool json_;
  std::string paper_;
  std::vector<std::string> sections_;
  std::int64_t agreeing_ = 0;
  std::int64_t explained_ = 0;
  std::int64_t unexplained_ = 0;
};

}  // namespace quince::reproduce
