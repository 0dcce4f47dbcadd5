#include <quince/io/table_stream.hpp>

#include "target.hpp"

void quince::fuzz::exercise(std::string_view input) {
  const Table whole = parse_table(input, "input");
  TableReader reader(as_file(input));
  Index rows = 0;
  while (const auto part = reader.next(3)) rows += part->rows();
  require(rows == whole.rows() && !to_csv(whole).empty());
}
