#include "output/report/playback_file.hpp"

#include <zlib.h>

namespace throng {

std::string PlaybackFile::compressed() {
  for (const auto& [name, list] : lists_) header["lists"].push_back({name, list.count_, list.bytes_.size()});
  std::string bytes =
      "Throng playback 2\n" + header.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
  for (auto& [name, list] : lists_) bytes += std::exchange(list.bytes_, {});
  return gzip(bytes);
}

std::string gzip(std::string_view bytes) {
  constexpr int with_gzip_header = 15 + 16;
  z_stream stream{};
  if (bytes.size() > 1U << 31 ||
      deflateInit2(&stream, 4, Z_DEFLATED, with_gzip_header, 8, Z_DEFAULT_STRATEGY) != Z_OK)
    throw std::runtime_error("the report is too large. Set output.report = false.");
  std::string packed(deflateBound(&stream, bytes.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = bytes.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

}  // namespace throng
