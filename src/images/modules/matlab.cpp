#include <matio.h>
#include <zlib.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <stdexcept>

#include "src/images/array_container.hpp"

namespace twistbench {
namespace {

// matio reports damage to a log, and often carries on.
std::string matlab_error;

void keep_matlab_error(int level, char* message) {
  if (level <= MATIO_LOG_LEVEL_CRITICAL && matlab_error.empty()) matlab_error = message;
}

// matio stops unpacking once it has its numbers, and so never reaches the checksum at the end.
void require_sound_stream(std::ifstream& file, std::streamoff length) {
  // Version 5 of the format holds no larger variable.
  constexpr uLong kLargestBytes = 0xFFFFFFFF;
  z_stream stream{};
  if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> end(&stream, inflateEnd);
  std::vector<Bytef> packed(1U << 16);
  std::vector<Bytef> unpacked(1U << 18);
  int status = Z_OK;
  while (status == Z_OK && stream.total_out < kLargestBytes) {
    if (stream.avail_in == 0) {
      file.read(reinterpret_cast<char*>(packed.data()), std::min<std::streamoff>(std::ssize(packed), length));
      length -= file.gcount();
      stream.next_in = packed.data();
      stream.avail_in = file.gcount();
    }
    stream.next_out = unpacked.data();
    stream.avail_out = unpacked.size();
    status = inflate(&stream, Z_NO_FLUSH);
  }
  if (status != Z_STREAM_END) throw std::runtime_error("a compressed variable fails its checksum");
}

// matio fills what a truncated file lacks with zeros. After the header, each variable starts with its type and length.
void require_whole_variables(const char* path) {
  constexpr std::streamoff kOrderMark = 126;
  std::ifstream file(path, std::ios::binary);
  const bool is_big_endian = file.seekg(kOrderMark).get() == 'M';
  const auto next_word = [&] {
    std::streamoff word = 0;
    for (int i = 0; i < 4; ++i) word |= static_cast<std::streamoff>(file.get()) << 8 * (is_big_endian ? 3 - i : i);
    return word;
  };
  const auto size = static_cast<std::streamoff>(std::filesystem::file_size(path));
  for (std::streamoff at = kOrderMark + 2; at + 8 <= size;) {
    file.seekg(at);
    const std::streamoff type = next_word();
    const std::streamoff length = next_word();
    at += 8 + length;
    if (at > size) throw std::runtime_error("its last variable is cut short");
    if (type == MAT_T_COMPRESSED) require_sound_stream(file, length);
  }
}

class MatlabFile : public ArrayContainer {
 public:
  explicit MatlabFile(const char* path) {
    matlab_error.clear();
    Mat_LogInitFunc("twistbench", keep_matlab_error);
    file_.reset(Mat_Open(path, MAT_ACC_RDONLY));
    require(file_ != nullptr);
    if (Mat_GetVersion(file_.get()) == MAT_FT_MAT5) require_whole_variables(path);
  }

  std::vector<ArrayInfo> list() override {
    std::vector<ArrayInfo> arrays;
    while (matvar_t* variable = Mat_VarReadNextInfo(file_.get())) {
      variables_.emplace_back(variable, Mat_VarFree);
      if (variable->name != nullptr) add(variable, variable->name, arrays);
    }
    require(true);
    return arrays;
  }

  std::string read(const std::string& name, std::size_t size) override {
    matvar_t* variable = by_name_.at(name);
    require(Mat_VarReadDataAll(file_.get(), variable) == 0 && variable->data != nullptr);
    return {static_cast<const char*>(variable->data), std::min(size, variable->nbytes)};
  }

 private:
  static void require(bool is_sound) {
    if (!is_sound || !matlab_error.empty()) throw std::runtime_error(matlab_error);
  }

  void add(matvar_t* variable, const std::string& name, std::vector<ArrayInfo>& arrays) {
    using Kind = SampleType::Kind;
    static const std::map<matio_classes, SampleType> types{
        {MAT_C_DOUBLE, {Kind::kFloat, 64}}, {MAT_C_SINGLE, {Kind::kFloat, 32}},
        {MAT_C_INT8, {Kind::kSigned, 8}},   {MAT_C_UINT8, {Kind::kUnsigned, 8}},
        {MAT_C_INT16, {Kind::kSigned, 16}}, {MAT_C_UINT16, {Kind::kUnsigned, 16}},
        {MAT_C_INT32, {Kind::kSigned, 32}}, {MAT_C_UINT32, {Kind::kUnsigned, 32}},
        {MAT_C_INT64, {Kind::kSigned, 64}}, {MAT_C_UINT64, {Kind::kUnsigned, 64}}};
    if (variable->dims == nullptr) return;
    const std::vector shape(variable->dims, variable->dims + variable->rank);
    if (variable->class_type == MAT_C_STRUCT && shape == std::vector<std::size_t>{1, 1} && variable->data != nullptr) {
      for (unsigned i = 0; i < Mat_VarGetNumberOfFields(variable); ++i) {
        if (matvar_t* field = Mat_VarGetStructFieldByIndex(variable, i, 0))
          add(field, name + "." + Mat_VarGetStructFieldnames(variable)[i], arrays);
      }
    }
    if (!types.contains(variable->class_type) || variable->isComplex != 0 || variable->isLogical != 0) return;
    by_name_[name] = variable;
    arrays.push_back({name, shape, types.at(variable->class_type), true});
  }

  std::unique_ptr<mat_t, decltype(&Mat_Close)> file_{nullptr, Mat_Close};
  std::vector<std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>> variables_;
  std::map<std::string, matvar_t*> by_name_;
};

}  // namespace
}  // namespace twistbench

void twistbench_open_container(const char* path, std::unique_ptr<twistbench::ArrayContainer>& container) {
  container = std::make_unique<twistbench::MatlabFile>(path);
}
