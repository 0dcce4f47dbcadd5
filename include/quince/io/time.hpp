#pragma once

#include <optional>
#include <quince/core/export.hpp>
#include <string>
#include <string_view>

// ISO 8601 dates and times as one number: the days since 1970-01-01 00:00 UTC.
namespace quince {

/// How times are spelled. format_time(0, format) is a sample from which parse_time recovers it.
struct TimeFormat {
  /// The smallest unit that is written: 2024-03, 2024-03-09, 14:30 or 14:30:05.
  enum class Precision { months, days, minutes, seconds };

  /// Times are rounded to this unit when they are written.
  Precision precision = Precision::days;
  int decimals = 0;      ///< Of a second, up to 6: a double of days resolves no more.
  char date_mark = '-';  ///< Or '/'.
  char time_mark = 'T';  ///< Or a space.
  std::string zone;      ///< As written, like "Z" or "+02:00". A time without one counts as UTC.

  /// Whether all the settings agree.
  bool operator==(const TimeFormat&) const = default;
};

/// A date or a time, and how it was spelled.
struct Time {
  double days = 0;    ///< Since 1970-01-01 00:00 UTC. The fraction is the time of day.
  TimeFormat format;  ///< With this, format_time() spells it as it was read.
};

/// Reads 2024-03, 2024-03-09, or that with a time like T14:30, T14:30:05.25 or T14:30+01:00.
/// Any other text, or a day that the calendar lacks, gives nothing.
QUINCE_API std::optional<Time> parse_time(std::string_view text);

/// The nearest time that the format can spell. A time outside the years 0 to 9999 is refused.
QUINCE_API std::string format_time(double days, const TimeFormat& format = {});

}  // namespace quince
