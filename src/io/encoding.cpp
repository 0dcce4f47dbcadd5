#include "io/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <quince/core/error.hpp>

namespace quince::detail {
namespace {

using namespace std::string_view_literals;

void refuse_binary_formats(std::string_view bytes, const std::string& source) {
  struct Format {
    std::string_view signature;
    const char* name;
    const char* remedy;
  };
  constexpr const char* save_as = "In the spreadsheet program choose File > Save As > CSV";
  constexpr const char* export_it = "Export the table as CSV or NumPy's .npy";
  constexpr std::array formats{
      Format{"PK\x03\x04", "a workbook (.xlsx, .ods) or another zip archive", save_as},
      Format{"\xD0\xCF\x11\xE0", "an Excel workbook (.xls)", save_as},
      Format{"\x1F\x8B", "compressed", "Unpack it, or pipe it in: zcat FILE | quince ... -"},
      Format{"MATLAB 5.0", "a MATLAB file", "Export the table with writetable or writematrix"},
      Format{"MATLAB 7.3", "a MATLAB file", "Export the table with writetable or writematrix"},
      Format{"\x89HDF", "an HDF5 file", export_it},
      Format{"PAR1\x15", "a Parquet file", export_it}};
  for (const Format& format : formats) {
    if (!bytes.starts_with(format.signature)) continue;
    throw Error(fmt::format("{} is {}, not a text table", source, format.name), format.remedy);
  }
}

/// The name of UTF-16 or UTF-32, from a byte-order mark or the zero bytes of ASCII; else empty.
std::string wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t size = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < size; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (4 * zeros[1] > size && 16 * zeros[0] < size) return "UTF-16LE";
  if (4 * zeros[0] > size && 16 * zeros[1] < size) return "UTF-16BE";
  return "";
}

bool is_ascii(std::string_view bytes) {
  unsigned all = 0;
  for (const char byte : bytes) all |= static_cast<unsigned char>(byte);
  return all < 0x80;
}

/// Returns the bytes that could not be converted: none if all went well.
std::size_t convert_to_utf8(std::string_view bytes, const std::string& encoding,
                            std::string& text) {
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    throw Error(fmt::format("There is no encoding '{}'", encoding),
                "Choose one that 'iconv --list' prints, like utf-8 or windows-1250");
  }
  const std::unique_ptr<void, int (*)(iconv_t)> closer(handle, iconv_close);
  text.clear();
  char* input = const_cast<char*>(bytes.data());
  std::size_t left = bytes.size();
  std::array<char, 1U << 14U> buffer{};
  while (left > 0) {
    char* output = buffer.data();
    std::size_t room = buffer.size();
    iconv(handle, &input, &left, &output, &room);
    if (output == buffer.data()) break;
    text.append(buffer.data(), output);
  }
  return left;
}

std::string_view as_utf8(std::string_view bytes, std::string encoding, const std::string& source,
                         std::string& storage, std::vector<std::string>& warnings) {
  if (encoding.empty()) encoding = wide_encoding(bytes);
  if (encoding.empty()) {
    if (is_ascii(bytes) || bytes.find('\0') != std::string_view::npos) return bytes;
    if (convert_to_utf8(bytes, "UTF-8", storage) == 0) return storage;
    encoding = "Windows-1252";
    warnings.push_back(fmt::format(
        "{} is not UTF-8, and was read as Windows-1252. If its text looks wrong, give --encoding.",
        source));
  }
  if (const std::size_t left = convert_to_utf8(bytes, encoding, storage); left > 0) {
    throw Error(fmt::format("Line {} of {} is not {} text", std::ranges::count(storage, '\n') + 1,
                            source, encoding),
                "Save the file as UTF-8, or name its --encoding");
  }
  return storage;
}

}  // namespace

std::string_view decode_text(std::string_view bytes, const std::string& encoding,
                             const std::string& source, std::string& storage,
                             std::vector<std::string>& warnings) {
  refuse_binary_formats(bytes, source);
  std::string_view text = as_utf8(bytes, encoding, source, storage, warnings);
  while (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // The end-of-file mark of DOS.
  if (text.find('\0') != std::string_view::npos) {
    throw Error(fmt::format("{} holds zero bytes, and so is not text", source),
                "Export the table as CSV or NumPy's .npy");
  }
  return text;
}

}  // namespace quince::detail
