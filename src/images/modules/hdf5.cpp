#include <hdf5.h>
#ifdef TWISTBENCH_HAS_LZF
extern "C" {
#include <liblzf/lzf.h>
}
#endif

#include <algorithm>
#include <array>
#include <fstream>
#include <stdexcept>

#include "src/images/array_container.hpp"

namespace twistbench {
namespace {

void require_success(long long status) {
  if (status >= 0) return;
  std::string reason;
  H5Ewalk2(
      H5E_DEFAULT, H5E_WALK_UPWARD,
      [](unsigned depth, const H5E_error2_t* error, void* text) {
        if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
        return 0;
      },
      &reason);
  throw std::runtime_error(reason);
}

class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) { require_success(id); }
  ~Handle() { H5Idec_ref(id_); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  hid_t operator*() const { return id_; }

 private:
  hid_t id_;
};

#ifdef TWISTBENCH_HAS_LZF
// h5py's own compression, which HDF5 itself lacks. The filter's third value is the size of an unpacked chunk.
std::size_t unpack_lzf(unsigned /*flags*/, std::size_t count, const unsigned* values, std::size_t packed_size,
                       std::size_t* buffer_size, void** buffer) {
  constexpr unsigned kLargestChunk = 1U << 30;
  if (count < 3 || values[2] > kLargestChunk) return 0;
  void* unpacked = H5allocate_memory(values[2], true);
  if (unpacked == nullptr) return 0;
  const unsigned size = lzf_decompress(*buffer, packed_size, unpacked, values[2]);
  if (size > 0) {
    std::swap(*buffer, unpacked);
    *buffer_size = values[2];
  }
  H5free_memory(unpacked);
  return size;
}
#endif

void require_known_filters(hid_t properties) {
  for (int i = 0; i < H5Pget_nfilters(properties); ++i) {
    std::array<char, 64> name{};
    const H5Z_filter_t filter =
        H5Pget_filter2(properties, i, nullptr, nullptr, nullptr, name.size() - 1, name.data(), nullptr);
    if (H5Zfilter_avail(filter) > 0) continue;
    throw UnreadableArray(
        "it is compressed with HDF5's filter " + std::to_string(filter) + " (" + name.data() +
        "), which is not installed; save it with gzip or uncompressed, or name the filter's folder in "
        "HDF5_PLUGIN_PATH");
  }
}

hid_t open_quietly(const char* path) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
#ifdef TWISTBENCH_HAS_LZF
  constexpr H5Z_filter_t kLzf = 32000;
  static const H5Z_class2_t lzf{H5Z_CLASS_T_VERS, kLzf, 0, 1, "lzf", nullptr, nullptr, unpack_lzf};
  H5Zregister(&lzf);
#endif
  return H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
}

class Hdf5File : public ArrayContainer {
 public:
  explicit Hdf5File(const char* path) : file_(open_quietly(path)), is_from_matlab_(std::ifstream(path).get() == 'M') {}

  std::vector<ArrayInfo> list() override {
    std::vector<std::string> names;
    // Links to other files are not followed.
    require_success(H5Lvisit(
        *file_, H5_INDEX_NAME, H5_ITER_INC,
        [](hid_t, const char* name, const H5L_info_t* link, void* all) {
          if (link->type == H5L_TYPE_HARD) static_cast<std::vector<std::string>*>(all)->emplace_back(name);
          return 0;
        },
        &names));
    std::vector<ArrayInfo> arrays;
    for (const std::string& name : names) {
      const Handle object(H5Oopen(*file_, name.c_str(), H5P_DEFAULT));
      if (H5Iget_type(*object) != H5I_DATASET) continue;
      const Handle stored(H5Dget_type(*object));
      if (H5Tget_class(*stored) != H5T_INTEGER && H5Tget_class(*stored) != H5T_FLOAT) continue;
      const Handle type(H5Tget_native_type(*stored, H5T_DIR_ASCEND));
      std::vector<hsize_t> shape(H5S_MAX_RANK);
      shape.resize(std::max(H5Sget_simple_extent_dims(*Handle(H5Dget_space(*object)), shape.data(), nullptr), 0));
      SampleType sample{SampleType::Kind::kFloat, static_cast<int>(8 * H5Tget_size(*type))};
      if (H5Tget_class(*type) == H5T_INTEGER)
        sample.kind = H5Tget_sign(*type) == H5T_SGN_NONE ? SampleType::Kind::kUnsigned : SampleType::Kind::kSigned;
      // Version 7.3 of .mat is HDF5 with the axes reversed, and keeps the parts of cells in groups of its own.
      if (is_from_matlab_) std::ranges::reverse(shape);
      if (!is_from_matlab_ || !name.starts_with('#'))
        arrays.push_back({name, {shape.begin(), shape.end()}, sample, is_from_matlab_});
    }
    return arrays;
  }

  std::string read(const std::string& name, std::size_t size) override {
    const Handle data(H5Dopen2(*file_, name.c_str(), H5P_DEFAULT));
    const Handle properties(H5Dget_create_plist(*data));
    if (H5Pget_external_count(*properties) > 0 || H5Pget_layout(*properties) == H5D_VIRTUAL)
      throw UnreadableArray("its values lie in other files; copy them into one");
    if (H5Dget_storage_size(*data) == 0) throw UnreadableArray("its values were never written");
    require_known_filters(*properties);
    const Handle type(H5Tget_native_type(*Handle(H5Dget_type(*data)), H5T_DIR_ASCEND));
    if (H5Sget_simple_extent_npoints(*Handle(H5Dget_space(*data))) * H5Tget_size(*type) != size) return {};
    std::string bytes(size, '\0');
    require_success(H5Dread(*data, *type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()));
    return bytes;
  }

 private:
  Handle file_;
  bool is_from_matlab_;
};

}  // namespace
}  // namespace twistbench

void twistbench_open_container(const char* path, std::unique_ptr<twistbench::ArrayContainer>& container) {
  container = std::make_unique<twistbench::Hdf5File>(path);
}
