// The public names for errors, the runtime, tables and files. Add to this file, and never take
// away.
#include <gmock/gmock.h>

#include <quince/quince.hpp>

#include "io/scratch.hpp"

namespace {

using ::testing::ElementsAre;

TEST(Surface, ErrorsAndRuntime) {
  const quince::Error error("It broke", "Mend it");
  EXPECT_EQ(error.cause() + ". " + error.remedy() + '.', error.what());
  EXPECT_FALSE(quince::Cancelled().cause().empty());
  const quince::Progress stop = [](std::string_view, double) { return false; };
  const quince::Points x = quince::Box::cube(2).sample(9);
  const quince::Matrix y = x.rowwise().norm();
  EXPECT_THROW(quince::fit_gp(quince::PointsView(x), quince::MatrixView(y), {.progress = stop}),
               quince::Cancelled);

  quince::set_threads(3);
  EXPECT_EQ(quince::threads(), 3);
  quince::set_threads(0);
  quince::set_option_style(quince::OptionStyle::fields);
  EXPECT_FALSE(quince::version().empty() || quince::instruction_set().empty());
  EXPECT_GT(quince::available_memory(), 0U);
  EXPECT_GE(quince::max_points, 1'000'000'000);
  EXPECT_GE(quince::max_unpacked_bytes, 1'000'000'000);
  EXPECT_GE(quince::max_line_bytes, quince::max_columns * quince::max_nesting);
  EXPECT_EQ(quince::printable("a\n\x1b", "\n"), "a\n\\x1b");
}

TEST(Surface, Expressions) {
  const quince::Expression twice("2 * b", {"a", "b"});
  EXPECT_LE(std::ssize(twice.text()), quince::Expression::max_length);
  EXPECT_EQ(twice.variables().at(twice.used_variables().at(0)), "b");
  EXPECT_EQ(twice(quince::Vector{{1, 2}}), 4);
  EXPECT_EQ(twice.evaluate(quince::Points{{1, 3}})[0], 6);
}

TEST(Surface, Tables) {
  quince::Table table(quince::Points{{1}, {2}}, {"a"});
  table.append("b", quince::Vector{{3, 4}});
  table.append("run", std::vector<std::string>{"first", "second"});
  EXPECT_EQ(table.kind(table.column("run")), quince::ColumnKind::row_names);
  EXPECT_EQ(table.kind(table.find("A").value()), quince::ColumnKind::numbers);
  EXPECT_THAT(table.coordinate_columns(), table.columns({"a", "2"}));
  table.append_rows(table.select_rows({0}).select_columns({0, 2}));
  EXPECT_EQ(table.kind(2), quince::ColumnKind::categories);
  EXPECT_THAT(table.complete_rows({1}), ElementsAre(0, 1));
  EXPECT_THAT(table.incomplete_rows({1}), ElementsAre(2));
  EXPECT_THAT(table.text(2), ElementsAre("first", "second", "first"));
  EXPECT_TRUE(table.rows() == 3 && table.cols() == 3 && table.names()[1] == table.name(1));
  EXPECT_EQ(table.numbers({0}).sum(), 4);
}

TEST(Surface, NormalNames) {
  EXPECT_THAT(quince::normal_names({"Y", "t", "x"}), ElementsAre("ny", "nz", "nx"));
  EXPECT_THAT(quince::normal_names({"r", "z"}, {"nx", "ny"}), ElementsAre("nx", "ny"));
  EXPECT_THAT(quince::normal_names({"r", "z"}, {"nz", "nr"}), ElementsAre("nr", "nz"));
}

TEST(Surface, Times) {
  const quince::Time noon = quince::parse_time("1970-01-02 12:00").value_or(quince::Time{});
  EXPECT_EQ(quince::format_time(noon.days + 1, noon.format), "1970-01-03 12:00");
  quince::Table table;
  table.append("when", quince::Vector{{noon.days}}, noon.format);
  EXPECT_TRUE(table.time_format(0) == noon.format && table.unit(0).empty());
}

TEST(Surface, ChosenColumns) {
  const quince::Table table = quince::parse_table(
      "day,kind,y,v\n2024-01-01,1,1 s,0\n2024-01-01,2,2 s,0\n2024-01-02,1,NaN,0\n", "runs.csv");
  const quince::Dataset data = quince::choose_data(table, {.noise = {"v"}, .categories = {"kind"}});
  EXPECT_TRUE(data.failed.rows() == 1 && data.times.contains("day") && data.units.at("y") == "s");
  EXPECT_THAT(data.noise_columns, ElementsAre("v"));
}

using SurfaceTables = quince::testing::ScratchTest;

TEST_F(SurfaceTables, AreReadAndWritten) {
  quince::write_file(folder / "in.csv", "a;b\n1,5;2\n");
  const quince::TableOptions options{
      .separator = ';', .decimal = ',', .header = true, .encoding = "utf-8", .sheet = ""};
  const quince::Table table = quince::read_table(folder / "in.csv", options);
  EXPECT_TRUE(table.has_header() && table.line(0) == 2 && table.warnings().empty());

  quince::TableReader reader(folder / "in.csv", options);
  quince::TableWriter writer(folder / "out.csv");
  while (const auto part = reader.next(1)) writer.write(*part);
  writer.finish();
  EXPECT_TRUE(reader.source() == table.source() && reader.fraction_read() == 1 &&
              reader.warnings().empty());
  quince::remove_unfinished_files();
  EXPECT_EQ(quince::read_file(folder / "out.csv"), "a,b\n1.5,2\n");
}

}  // namespace
