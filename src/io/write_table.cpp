#include <fmt/compile.h>
#include <fmt/format.h>

#include <array>
#include <cmath>
#include <quince/io/file.hpp>
#include <quince/io/table.hpp>
#include <utility>

#include "core/parallel.hpp"
#include "io/dialect.hpp"
#include "io/npy.hpp"
#include "io/table_access.hpp"

namespace quince {
namespace {

/// Control characters are spelled out, since CSV is often printed to a terminal.
void append_text_cell(std::string& csv, const std::string& text, bool must_quote) {
  const bool quoted = must_quote || text.find_first_of(",;|\"\n\t") != std::string::npos ||
                      text.find_first_of("#%!/") == 0;
  if (quoted) csv += '"';
  if (detail::looks_like_formula(text)) csv += '\'';
  for (std::size_t i = 0; i < text.size(); ++i) {
    auto byte = static_cast<unsigned char>(text[i]);
    const bool is_c1 = byte == 0xC2 && i + 1 < text.size() && (text[i + 1] & 0xE0) == 0x80;
    if (is_c1) byte = static_cast<unsigned char>(text[++i]);
    if (is_c1 || byte == 0x7F || (byte < 0x20 && byte != '\n' && byte != '\t')) {
      csv += fmt::format("\\x{:02x}", byte);
    } else {
      csv.append(byte == '"' ? 2 : 1, text[i]);
    }
  }
  if (quoted) csv += '"';
}

void append_cell(std::string& csv, const detail::TableAccess::Column& column, Index row) {
  if (!column.words.empty() && !column.words[row].empty()) {
    append_text_cell(csv, column.words[row], false);
  } else if (std::isnan(column.numbers[row])) {
    if (column.kind == ColumnKind::numbers) csv += "NaN";
  } else {
    std::array<char, 32> digits{};
    csv.append(digits.data(),
               fmt::format_to(digits.data(), FMT_COMPILE("{}"), column.numbers[row]));
  }
}

}  // namespace

std::string to_csv(const Table& table) {
  const auto& columns = detail::TableAccess::columns(table);
  const auto ending = [&](const auto& column) { return &column == &columns.back() ? '\n' : ','; };
  std::string csv;
  for (const auto& column : columns) {
    append_text_cell(csv, column.name, detail::is_number({column.name}));
    csv += ending(column);
  }
  constexpr Index chunk = 4096;
  std::vector<std::string> parts((table.rows() + chunk - 1) / chunk);
  detail::parallel_chunks(table.rows(), chunk, [&](Index begin, Index end) {
    std::string part;
    for (Index i = begin; i < end; ++i) {
      for (const auto& column : columns) {
        append_cell(part, column, i);
        part += ending(column);
      }
    }
    parts[begin / chunk] = std::move(part);
  });
  std::size_t size = csv.size();
  for (const std::string& part : parts) size += part.size();
  csv.reserve(size);
  for (std::string& part : parts) csv += std::exchange(part, {});
  return csv;
}

void write_table(const std::string& path, const Table& table) {
  const bool is_npy = detail::lower_case(path).ends_with(".npy");
  write_file(path, is_npy ? detail::to_npy(table) : to_csv(table));
}

}  // namespace quince
