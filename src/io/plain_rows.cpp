#include "io/plain_rows.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "core/parallel.hpp"
#include "io/encoding.hpp"
#include "io/records.hpp"

namespace quince::detail {
namespace {

struct LineBlock {
  std::string_view text;
  Index first_row = 0;
  Index rows = 0;
};

/// Blocks of whole lines. The end of the text, which is shorter than a block, is left out.
std::vector<LineBlock> line_blocks(std::string_view text) {
  constexpr std::size_t least_bytes = 1U << 18U;
  std::vector<LineBlock> blocks;
  for (std::size_t end = 0; (end = text.find('\n', least_bytes)) != std::string_view::npos;) {
    blocks.push_back({text.substr(0, end + 1)});
    text.remove_prefix(end + 1);
  }
  parallel_for(std::ssize(blocks),
               [&](Index k) { blocks[k].rows = count_newlines(blocks[k].text); });
  for (std::size_t k = 1; k < blocks.size(); ++k) {
    blocks[k].first_row = blocks[k - 1].first_row + blocks[k - 1].rows;
  }
  return blocks;
}

/// False unless each of the block's lines is one row of numbers.
bool read_line_block(const LineBlock& block, const PlainLayout& layout, Index rows_before,
                     std::vector<TableAccess::Column>& columns) {
  RecordReader reader(block.text, layout.separator);
  std::vector<double> numbers(layout.width);
  const Index first = rows_before + block.first_row;
  for (Index row = first; row < first + block.rows; ++row) {
    if (!reader.next_numbers(numbers, layout.decimal_mark)) return false;
    for (Index j = 0; j < layout.width; ++j) columns[j].numbers[row] = numbers[j];
  }
  return reader.rest().empty();
}

}  // namespace

Index read_plain_rows(std::string_view& text, const PlainLayout& layout,
                      std::vector<TableAccess::Column>& columns) {
  std::vector<LineBlock> blocks = line_blocks(text);
  // Each number takes two bytes at least. Blank lines must not claim memory.
  blocks.erase(std::ranges::find_if(blocks,
                                    [&](const LineBlock& block) {
                                      return 2 * layout.width * block.rows > std::ssize(block.text);
                                    }),
               blocks.end());
  if (blocks.empty() || layout.width == 0) return 0;
  const Index before = std::ssize(columns[0].numbers);
  const auto resize = [&](Index rows) {
    parallel_for(std::ssize(columns),
                 [&](Index j) { columns[j].numbers.resize(before + rows, std::nan("")); });
  };
  resize(blocks.back().first_row + blocks.back().rows);

  // Blocks are handed out in order, so all before the first that fails are read.
  std::vector<char> is_read(blocks.size(), 0);
  std::atomic<Index> last_wanted = std::ssize(blocks);
  parallel_for(std::ssize(blocks), [&](Index k) {
    if (k > last_wanted) return;
    is_read[k] = static_cast<char>(read_line_block(blocks[k], layout, before, columns));
    if (is_read[k] == 0) last_wanted = k;
  });
  Index rows = 0;
  for (std::size_t k = 0; k < blocks.size() && is_read[k] != 0; ++k) {
    rows += blocks[k].rows;
    text.remove_prefix(blocks[k].text.size());
  }
  resize(rows);
  return rows;
}

}  // namespace quince::detail
