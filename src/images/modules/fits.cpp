#include <fitsio.h>
#include <zlib.h>

#include <array>
#include <limits>
#include <map>
#include <stdexcept>

#include "src/images/array_container.hpp"
#include "src/limits.hpp"

namespace twistbench {
namespace {

// Empty unless the file is packed with gzip. CFITSIO would unpack it too, but without a limit or the checksum.
std::string unpacked(const char* path) {
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> file(gzopen(path, "rb"), gzclose);
  if (!file || gzdirect(file.get()) != 0) return {};
  std::string bytes;
  std::string piece(1U << 20, '\0');
  for (int count = 0; (count = gzread(file.get(), piece.data(), piece.size())) > 0; bytes.append(piece, 0, count)) {
    if (bytes.size() > kMaxWholeFileBytes) throw UnreadableArray("unpacked, it is over the limit of 1 GiB");
  }
  int status = Z_OK;
  gzerror(file.get(), &status);
  if (status != Z_OK) throw std::runtime_error("it fails gzip's checksum");
  if (!bytes.starts_with("SIMPLE  "))
    throw UnreadableArray("it is packed with gzip and is no FITS file; unpack it first");
  return bytes;
}

class FitsFile : public ArrayContainer {
 public:
  // Unlike fits_open_file, this takes a name as a name, and never as an address or a filter.
  explicit FitsFile(const char* path) : unpacked_(unpacked(path)) {
    if (unpacked_.empty()) {
      fits_open_diskfile(&file_, path, READONLY, &status_);
    } else {
      fits_open_memfile(&file_, "unpacked", READONLY, &memory_, &memory_size_, 0, nullptr, &status_);
    }
    require_sound();
  }
  ~FitsFile() override { fits_close_file(file_, &status_); }
  FitsFile(const FitsFile&) = delete;
  FitsFile& operator=(const FitsFile&) = delete;

  std::vector<ArrayInfo> list() override {
    int count = 0;
    fits_get_num_hdus(file_, &count, &status_);
    std::vector<ArrayInfo> arrays;
    for (int unit = 1; unit <= count; ++unit) {
      int kind = 0;
      fits_movabs_hdu(file_, unit, &kind, &status_);
      if (kind != IMAGE_HDU) continue;
      int rank = 0;
      std::vector<LONGLONG> sides(8);
      fits_get_img_paramll(file_, static_cast<int>(sides.size()), &kind, &rank, sides.data(), &status_);
      sides.resize(std::min<std::size_t>(rank, sides.size()));
      require_sound();
      std::string name = keyword("EXTNAME");
      if (name.empty() || units_.contains(name)) name = std::to_string(unit - 1);
      units_[name] = unit;
      arrays.push_back(
          {name,
           {sides.rbegin(), sides.rend()},
           holds_counts() ? SampleType{SampleType::Kind::kUnsigned, 16} : SampleType{SampleType::Kind::kFloat, 32},
           false,
           keyword("ROWORDER") == "BOTTOM-UP"});
    }
    require_sound();
    return arrays;
  }

  std::string read(const std::string& name, std::size_t size) override {
    fits_movabs_hdu(file_, units_.at(name), nullptr, &status_);
    const bool as_counts = holds_counts();
    float blank = std::numeric_limits<float>::quiet_NaN();
    int has_blanks = 0;
    std::string bytes(size, '\0');
    fits_read_img(file_, as_counts ? TUSHORT : TFLOAT, 1, static_cast<LONGLONG>(size / (as_counts ? 2 : 4)),
                  as_counts ? nullptr : &blank, bytes.data(), &has_blanks, &status_);
    require_sound();
    return bytes;
  }

 private:
  void require_sound() const {
    if (status_ == 0) return;
    std::array<char, FLEN_STATUS> reason{};
    fits_get_errstatus(status_, reason.data());
    throw std::runtime_error(reason.data());
  }

  // Empty if it is absent.
  std::string keyword(const char* name) const {
    std::array<char, FLEN_VALUE> value{};
    int status = 0;
    fits_read_key(file_, TSTRING, name, value.data(), nullptr, &status);
    return value.data();
  }

  // With BZERO and BSCALE applied.
  bool holds_counts() {
    int type = 0;
    fits_get_img_equivtype(file_, &type, &status_);
    return (type == BYTE_IMG || type == USHORT_IMG) && keyword("BLANK").empty();
  }

  std::string unpacked_;
  void* memory_ = unpacked_.data();  // CFITSIO keeps the addresses of these two
  std::size_t memory_size_ = unpacked_.size();
  fitsfile* file_ = nullptr;
  int status_ = 0;
  std::map<std::string, int> units_;
};

}  // namespace
}  // namespace twistbench

void twistbench_open_container(const char* path, std::unique_ptr<twistbench::ArrayContainer>& container) {
  container = std::make_unique<twistbench::FitsFile>(path);
}
