#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <quince/io/table.hpp>

#include "support/refusal.hpp"

namespace quince {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using testing::refuses_with;

Table table_of(const std::string& text, const TableOptions& options = {}) {
  return parse_table(text, "t.csv", options);
}

Points all_numbers(const std::string& text, const TableOptions& options = {}) {
  const Table table = table_of(text, options);
  return table.numbers(table.coordinate_columns());
}

TEST(ReadTable, GivesTheSameTableForEveryForm) {
  const std::string clean = "a,b,c\n1.5,-2,1000\n0.25,4,1234.5\n7,8,0.001\n";
  for (const char* form : {
           "a;b;c\r\n1,5;-2;1000\r\n0,25;4;1.234,5\r\n7;8;1,0E-3\r\n",
           "a\tb\tc\r1.5\t-2\t1000\r0.25\t4\t1,234.5\r7\t8\t1.0D-3",
           "  a   b \t c\n  1.5  -2.  1.E3\n .25 +4 1234.5 \n\n7 8 0.1-002\n",
           "a b c\n1,5 -2 1000\n0,25 4 1234,5\n7 8 0,001\n",
           ("\xEF\xBB\xBF\"a\", \"b\", \"c\"\n\"1.5\", "
            "\"-2\",\"1000\"\n0.25,4,\"1,234.5\"\n7,8,1e-3\n"),
           "a,b,c\n\"1,5\",-2,1000\n\"0,25\",4,\"1234,5\"\n7,8,\"0,001\"\n",
           "a,b,c,\n1.5,-2,1000,\n,,,\n0.25,4,1234.5,\n7,8,0.001,\n,,,\n",
           "# made, by, hand\n% today\na|b|c\n1.5|-2|1000\n# a note\n25%|4|1'234.5\n7|8|.001\n",
           "# a b c\n1.5 \u22122 1000\n0.25 4 1234.5\n7 8 0.001\n",
           "Run 12,,\n,,\na,b,c\nm,kg,m/s\n1.5,-2,1000\n0.25,4,1234.5\n7,8,0.001\n",
           "Wind tunnel results\na b c\n[m] [s] [-]\n1.5 -2 1000\n0.25 4 1234.5\n7 8 0.001\n",
           "sep=;\na;b;c\n1.5;-2;1000\n0.25;4;1234.5\n7;8;0.001\n",
           ",a,b,c\n0,1.5,-2,1000\n1,0.25,4,1234.5\n2,7,8,0.001\n",
           "\"a\" \"b\" \"c\"\n\"1\" 1.5 -2 1000\n\"2\" 0.25 4 1234.5\n\"3\" 7 8 0.001\n",
       }) {
    SCOPED_TRACE(form);
    const Table table = table_of(form);
    const Table numbers = table.select_columns(table.coordinate_columns());
    EXPECT_EQ(to_csv(Table(numbers.numbers({0, 1, 2}), numbers.names())), clean);
    EXPECT_EQ(all_numbers(to_csv(numbers)), all_numbers(clean));
  }
}

TEST(ReadTable, NamesTheLinesThatItLeavesOut) {
  const Table table = table_of("Title\nx,y\ns,m\n1,2\n#3,4\n5,6\n");
  EXPECT_THAT(table.warnings(), ElementsAre(HasSubstr("line 1, 3"), HasSubstr("line 5")));
  EXPECT_EQ(table.line(1), 6);
  EXPECT_THAT(table_of("x,y\n1,2\n").warnings(), IsEmpty());
}

TEST(ReadTable, NumbersColumnsWithoutAHeader) {
  const Table table = table_of("1,2\n3,4\n");
  EXPECT_FALSE(table.has_header());
  EXPECT_EQ(to_csv(table), "x1,x2\n1,2\n3,4\n");
  EXPECT_EQ(to_csv(table_of("10,20\n3,4\n", {.header = true})), "\"10\",\"20\"\n3,4\n");
  EXPECT_THAT(table_of("\"10\",\"20\"\n3,4\n").names(), ElementsAre("10", "20"));
  EXPECT_EQ(table_of("NA,2\n3,4\n5,6\n").rows(), 3);
  EXPECT_EQ(table_of("0.5\n").rows(), 1);
}

TEST(ReadTable, AsksAboutACommaThatReadsTwoWays) {
  const std::string text = "a;b\n1,234;5\n2,500;6\n";
  EXPECT_THAT([&] { table_of(text); }, refuses_with("'1,234' on line 2"));
  EXPECT_EQ(all_numbers(text, {.decimal = ','})(0, 0), 1.234);
  EXPECT_EQ(all_numbers(text, {.decimal = '.'})(0, 0), 1234);
  EXPECT_THAT([] { table_of("x\n1,5\n2,5\n"); },
              refuses_with("TableOptions::decimal set to comma"));
  EXPECT_EQ(all_numbers("x\n1,5\n2,5\n", {.decimal = ','}), (Points{{1.5}, {2.5}}));
}

TEST(ReadTable, GivesNaNForTheGapsOfAColumn) {
  const Table table = parse_table("a,b,c\n1,,2\n,NA,oops\n3,,4\n", "t.csv");
  EXPECT_THAT(table.numbers_with_gaps(0), ::testing::ElementsAre(1, ::testing::IsNan(), 3));
  EXPECT_EQ(table.numbers_with_gaps(1).array().isNaN().count(), 3);
  EXPECT_THAT([&] { table.numbers_with_gaps(2); }, refuses_with("Line 3, column 'c'"));
}

TEST(ReadTable, RefusesBadCellsWithTheirPlace) {
  const auto refusal = [](const std::string& text) { return [text] { all_numbers(text); }; };
  EXPECT_THAT(refusal("a,b\n1,oops\n3,4\n5,6\n"),
              refuses_with("Line 2, column 'b' of t.csv holds 'oops'"));
  EXPECT_THAT(refusal("a,b\n1,2\n3,\n"), refuses_with("Line 3, column 'b' of t.csv has no value"));
  EXPECT_THAT(refusal("a,b\n1,2\n1e999,4\n"), refuses_with("is infinite"));
  EXPECT_THAT(refusal("a,b\n1,2\n3\n5,6\n"), refuses_with("Line 3 of t.csv has 1 values"));
  EXPECT_THAT(refusal("a,b\n1,2,3\n4,5\n6,7\n"), refuses_with("Line 2 of t.csv has 3 values"));
  EXPECT_THAT(refusal("1,2\n3,4,5\n6,7,8\n"), refuses_with("Line 1 of t.csv has 2 values"));
  EXPECT_THAT(refusal("a,b\n1,2,3\n4,5,6\n"), refuses_with("Line 1 of t.csv has 2 names"));
  EXPECT_THAT(refusal("a,b\n1,2\n3,\"4\n5,6\n"), refuses_with("quote on line 3"));
  EXPECT_THAT(refusal("a,a\n1,2\n"), refuses_with("named 'a'"));
  EXPECT_THAT(refusal(""), refuses_with("no rows"));
  EXPECT_THAT(refusal("a,b\n"), refuses_with("no rows"));
  EXPECT_THAT(refusal("PK\x03\x04..."), refuses_with("Save As > CSV"));
}

TEST(ReadTable, NeverFailsButByRefusing) {
  EXPECT_TRUE(rc::check([] {
    const std::vector<std::string> pieces{"1", "0.5", "1,234", "a",  "NA", ",", ";", "\t",
                                          " ", "\n",  "\n",    "\r", "\"", "#", "-", "\xE9"};
    std::string text;
    for (const auto& piece :
         *rc::gen::container<std::vector<std::string>>(rc::gen::elementOf(pieces))) {
      text += piece;
    }
    try {
      const Table table = table_of(text);
      RC_ASSERT(table.rows() > 0);
      for (Index j = 0; j < table.cols(); ++j) RC_ASSERT(std::ssize(table.text(j)) == table.rows());
    } catch (const Error& error) {
      RC_ASSERT(error.cause().find("t.csv") != std::string::npos);
    }
  }));
}

TEST(Table, TellsRowNamesFromCategoriesAndFindsMissingRows) {
  const Table table = table_of("run,metal,x\nr1,iron,1\nr2,tin,#N/A\nr3,iron,3\nr4,NA,4\n");
  EXPECT_EQ(table.kind(0), ColumnKind::row_names);
  EXPECT_EQ(table.kind(1), ColumnKind::categories);
  EXPECT_EQ(table.kind(2), ColumnKind::numbers);
  EXPECT_THAT(table.incomplete_rows({1, 2}), ElementsAre(1, 3));
  EXPECT_EQ(table.select_rows(table.complete_rows({2})).numbers({2}), (Points{{1}, {3}, {4}}));
  EXPECT_THAT(table.text(1), ElementsAre("iron", "tin", "iron", ""));
}

TEST(Table, FindsColumnsByNameOrPosition) {
  const Table table = table_of("Speed,y,boundary,x\n1,2,0,3\n");
  EXPECT_THAT(table.columns({"speed", "4"}), ElementsAre(0, 3));
  EXPECT_THAT(table.coordinate_columns(), ElementsAre(0, 1, 3));
  EXPECT_THAT(table.coordinate_columns({"x", "y"}), ElementsAre(3, 1));
  EXPECT_THAT([&] { table.column("Sped"); }, refuses_with("Did you mean 'Speed'?"));
  EXPECT_THAT([&] { table.column("5"); }, refuses_with("no column 5"));
  EXPECT_THAT([&] { table.columns({"y", "2"}); }, refuses_with("twice"));
  EXPECT_THAT([&] { table.coordinate_columns({"x", "y", "z"}); }, refuses_with("are needed"));
}

TEST(Table, AppendsColumnsAndRows) {
  Table table(Points{{1}, {2}}, {"a"});
  table.append("b", Vector{{3, std::nan("")}});
  EXPECT_THAT([&] { table.append("a", Vector{{1, 2}}); }, refuses_with("already"));
  EXPECT_THAT([&] { table.append("c", Vector::Zero(3)); }, refuses_with("3 values"));
  table.append_rows(table_of("name,A\nthird,5\n"));
  EXPECT_EQ(to_csv(table), "a,b,name\n1,3,\n2,NaN,\n5,NaN,third\n");
}

TEST(WriteTable, NumbersReadBackExactly) {
  EXPECT_TRUE(rc::check([](const std::vector<std::uint64_t>& bits, std::int8_t exponent) {
    Points values = Points::Zero(std::ssize(bits) + 1, 2);
    for (Index i = 0; i < std::ssize(bits); ++i) {
      const auto mantissa = static_cast<double>(bits[i]);
      values.row(i) << std::ldexp(mantissa, 7 * exponent), -mantissa / 3;
    }
    RC_ASSERT((all_numbers(to_csv(Table(values))) == values));
  }));
}

TEST(WriteTable, KeepsTextAsText) {
  Table table(Points{{1}, {2}, {3}}, {"=1+1"});
  const std::vector<std::string> cells{"@SUM(A1)", "say \"a, b\"", "#2"};
  table.append("note", cells);
  const std::string csv = to_csv(table);
  EXPECT_EQ(csv, "'=1+1,note\n1,'@SUM(A1)\n2,\"say \"\"a, b\"\"\"\n3,\"#2\"\n");
  EXPECT_EQ(table_of(csv).name(0), "=1+1");
  EXPECT_EQ(table_of(csv).text(1), cells);
  EXPECT_EQ(to_csv(table_of("id,a\x1B[2J\n007,1\n")), "id,a\\x1b[2J\n007,1\n");
}

TEST(Table, KeepsTheSpellingOfNumbersThroughEverySelection) {
  std::string text = "v,w\n";
  const std::vector<std::string> spellings{"1.10", "1.1", "007", "12E3", "+4", "2.", "25%", "1D3"};
  for (int row = 0; row < 40'000; ++row) text += spellings[row % 8] + ",0.50\n";
  const Table table = table_of(text);
  EXPECT_TRUE(to_csv(table) == text);
  Table part = table.select_rows({39'992, 2, 20'001}).select_columns({1, 0});
  EXPECT_EQ(part.numbers({1}), (Points{{1.1}, {7}, {1.1}}));
  part.append_rows(table_of("v;w\n2,30;\n"));
  EXPECT_EQ(to_csv(part), "w,v\n0.50,1.10\n0.50,007\n0.50,1.1\n,2.30\n");
}

TEST(ReadTable, FindsUnitsAmongRowsOfRolesAndTypes) {
  for (const char* rows :
       {"mm,-,MPa\n", "input,input,output\n[mm],[-],[MPa]\n", "(mm),,(MPa)\nfloat,int,float\n"}) {
    const Table table = table_of(std::string("a,n,y\n") + rows + "1.5,2,3\n4 mm,5,6\n7,8,9\n");
    EXPECT_EQ(table.numbers({0}), (Points{{1.5}, {4}, {7}}));
    EXPECT_EQ(to_csv(table.select_rows({0})), "a,n,y\nmm,,MPa\n1.5,2,3\n");
  }
  EXPECT_EQ(table_of("a,b,y\ninput,input,output\n1,2,3\n").unit(0), "");
  EXPECT_EQ(table_of(to_csv(table_of("a,y\n[rod],[stone]\n1,2\n"))).unit(1), "stone");
  EXPECT_THAT([] { table_of("a,y\nbar,W\n5 MPa,1\n"); }, refuses_with("in bar under its name"));
}

TEST(ReadTable, TakesDurationsAsDays) {
  EXPECT_EQ(all_numbers(
                "t,y\n6:00:00,1\n2 days 12:00:00.0,2\n\"1 day, 3:00:00\",3\n-1 days +18:00:00,4\n")
                .col(0),
            (Vector{{0.25, 2.5, 1.125, -0.25}}));
}

TEST(Table, TakesColumnsInOrderOnlyIfOneSideHasNoNames) {
  EXPECT_THAT(
      [] {
        table_of("width,height\n1,2\n").coordinate_columns({"h", "w"});
      },
      refuses_with("are needed"));
  EXPECT_THAT(table_of("width,height\n1,2\n").coordinate_columns({"x1", "x2"}), ElementsAre(0, 1));
  EXPECT_THAT(table_of("1,2\n").coordinate_columns({"h", "w"}), ElementsAre(0, 1));
}

TEST(ReadTable, ReadsALongTextAlikeWhereverItStopsBeingPlain) {
  constexpr Index rows = 60'000;
  for (const Index odd_row : {Index{5}, rows / 2, rows - 1, rows}) {
    for (const std::string odd_line : {"NA,0.5\n", "\n# note\nNA,0.5\n", "NA,0.5\r"}) {
      std::string text = "a,b\n";
      for (Index row = 0; row < rows; ++row) {
        text += row == odd_row ? odd_line
                               : std::to_string(row) + ".25," + std::to_string(-row) + ".5\r\n";
      }
      const Table table = table_of(text);
      ASSERT_EQ(table.rows(), rows);
      const std::vector<Index> complete = table.complete_rows({0, 1});
      ASSERT_EQ(std::ssize(complete), odd_row < rows ? rows - 1 : rows);
      const Points numbers = table.select_rows(complete).numbers({0, 1});
      for (Index k = 0; k < numbers.rows(); ++k) {
        const Index row = k < odd_row ? k : k + 1;
        ASSERT_EQ(numbers(k, 0), row + 0.25);
        ASSERT_EQ(std::abs(numbers(k, 1)), row + 0.5);
        ASSERT_EQ(table.line(row), row + (row > odd_row && odd_line[0] == '\n' ? 4 : 2));
      }
    }
  }
}

}  // namespace
}  // namespace quince
