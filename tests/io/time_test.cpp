#include <gmock/gmock.h>

#include <ctime>
#include <quince/core/error.hpp>
#include <quince/io/table.hpp>
#include <quince/io/time.hpp>

namespace quince {
namespace {

TEST(Time, CountsDaysAsTheCLibraryDoes) {
  for (std::time_t second = -2'000'000'000; second < 5'000'000'000; second += 7'654'321) {
    std::tm fields{};
    gmtime_r(&second, &fields);
    std::string text(32, ' ');
    text.resize(std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%S", &fields));
    const Time time = parse_time(text).value_or(Time{});
    EXPECT_EQ(time.days, second / 86400.0) << text;
    EXPECT_EQ(format_time(time.days, time.format), text);
  }
}

TEST(Time, IsWrittenBackAsItWasRead) {
  for (const char* text :
       {"2024-02", "2024-02-29", "2024/12/31", "1969-12-31 23:59", "2024-01-01T00:30+02:00",
        "2024-06-30T23:59:59.999999Z", "2024-06-30 23:10:00.50 -0730", "2024-06-30 01:00:00 UTC"}) {
    const Time time = parse_time(text).value_or(Time{});
    EXPECT_EQ(format_time(time.days, time.format), text);
    EXPECT_EQ(parse_time(format_time(0, time.format)).value_or(Time{}).format, time.format);
  }
  EXPECT_EQ(parse_time("1970-01-02T14:00+02:00").value_or(Time{}).days, 1.5);
  EXPECT_EQ(format_time(0.99999, {.precision = TimeFormat::Precision::minutes}),
            "1970-01-02T00:00");
  EXPECT_THROW(format_time(1e9), Error);
}

TEST(Time, OtherTextIsNone) {
  for (const char* text : {"", "2024", "2023-02-29", "2024-13-01", "2024-00", "01/02/2024",
                           "2024-01-01T", "2024-01-01T25:00", "2024-01-01T10:00x", "6061-T6"}) {
    EXPECT_FALSE(parse_time(text)) << text;
  }
}

TEST(Time, IsACoordinateOnlyWhereItIsNamed) {
  Table table = parse_table("day,shift,x\n1970-01-02,1970-01-01,1\n1970-01-03 12:00,1970-01-01,2\n",
                            "times.csv");
  EXPECT_EQ(table.kind(0), ColumnKind::row_names);
  EXPECT_THAT(table.coordinate_columns(), ::testing::ElementsAre(2));
  EXPECT_EQ(table.numbers(table.coordinate_columns({"day", "x"})), (Points{{1, 1}, {2.5, 2}}));
  EXPECT_FALSE(table.time_format(2));
  table.append("next", Vector{{2, std::nan("")}}, table.time_format(0).value_or(TimeFormat{}));
  EXPECT_EQ(to_csv(table.select_columns({0, 3})),
            "day,next\n1970-01-02,1970-01-03 00:00\n1970-01-03 12:00,\n");
  EXPECT_THROW(parse_table("t,x\n2024-01-01,1\n2024-02-30,2\n", "times.csv").numbers({0}), Error);
}

}  // namespace
}  // namespace quince
