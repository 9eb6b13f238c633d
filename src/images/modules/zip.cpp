#include <zip.h>

#include <stdexcept>

#include "src/images/array_container.hpp"

namespace twistbench {
namespace {

// Its members are whole .npy files, whose headers the caller reads.
class ZipFile : public ArrayContainer {
 public:
  explicit ZipFile(const char* path) : archive_(zip_open(path, ZIP_RDONLY, nullptr), zip_discard) {
    if (!archive_) throw std::runtime_error("it is no whole zip archive");
  }

  std::vector<ArrayInfo> list() override {
    std::vector<ArrayInfo> arrays;
    for (zip_int64_t i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
      const char* stored = zip_get_name(archive_.get(), i, 0);
      const std::string name = stored != nullptr ? stored : "";
      if (name.ends_with(".npy")) arrays.push_back({name.substr(0, name.size() - 4)});
    }
    return arrays;
  }

  std::string read(const std::string& name, std::size_t size) override {
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> member(
        zip_fopen(archive_.get(), (name + ".npy").c_str(), 0), zip_fclose);
    const int cause = zip_error_code_zip(zip_get_error(archive_.get()));
    if (!member && (cause == ZIP_ER_COMPNOTSUPP || cause == ZIP_ER_ENCRNOTSUPP || cause == ZIP_ER_NOPASSWD))
      throw UnreadableArray("it is encrypted, or compressed in an unusual way; save it with numpy.savez");
    if (!member) throw std::runtime_error(zip_strerror(archive_.get()));
    // In pieces, so that only what is really there takes memory. The checksum is tested by a read at the end.
    std::string bytes;
    std::string piece(std::min<std::size_t>(size, 1U << 20), '\0');
    for (zip_int64_t count = 1; count > 0 && bytes.size() < size; bytes.append(piece, 0, count)) {
      count = zip_fread(member.get(), piece.data(), std::min(piece.size(), size - bytes.size()));
      if (count < 0) throw std::runtime_error(zip_file_strerror(member.get()));
    }
    return bytes;
  }

 private:
  std::unique_ptr<zip_t, decltype(&zip_discard)> archive_;
};

}  // namespace
}  // namespace twistbench

void twistbench_open_container(const char* path, std::unique_ptr<twistbench::ArrayContainer>& container) {
  container = std::make_unique<twistbench::ZipFile>(path);
}
