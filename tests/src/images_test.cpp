#include <fmt/core.h>
#include <tiffio.h>

#include <cstring>

#include "analysis/errors.hpp"
#include "analysis/tomography/bad_pixels.hpp"
#include "src/images/image_file.hpp"
#include "src/images/opencv_formats.hpp"
#include "src/images/tiff_writer.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {
namespace {

using Counts = Image<std::uint16_t>;
using Saver = std::function<void(const Counts&, const fs::path&)>;

Counts read_counts(const fs::path& file, std::optional<ColourChannel> channel = {}, int page = 0) {
  RawImage raw;
  ImageFile::open(file, {channel})->read(page, raw);
  Counts counts(size_of(raw).width, size_of(raw).height);
  std::visit([&](const auto& image) { counts.pixels.assign(image.pixels.begin(), image.pixels.end()); }, raw);
  return counts;
}

struct TiffForm {
  const char* mode = "w";
  int bits = 16;
  int compression = COMPRESSION_NONE;
  int channels = 1;
  bool tiled = false;
};

std::string packed_row(const Counts& image, int x0, int y, int width, const TiffForm& form) {
  std::string bytes((width * form.channels * form.bits + 7) / 8, '\0');
  for (int i = 0; i < width * form.channels; ++i) {
    const int x = x0 + i / form.channels;
    const std::uint16_t value = x < image.width && y < image.height ? image.at(x, y) : 0;
    const auto real = static_cast<float>(value);
    if (form.bits == 32) std::memcpy(&bytes[4 * i], &real, 4);
    if (form.bits == 16) std::memcpy(&bytes[2 * i], &value, 2);
    for (int bit = 0; form.bits < 16 && bit < form.bits; ++bit) {
      const int at = i * form.bits + bit;
      bytes[at / 8] = static_cast<char>(bytes[at / 8] | (value >> (form.bits - 1 - bit) & 1) << (7 - at % 8));
    }
  }
  return bytes;
}

constexpr int kBlock = 48;

void describe_page(TIFF* file, const Counts& image, const TiffForm& form) {
  const std::map<int, int> tags{{TIFFTAG_IMAGEWIDTH, image.width},
                                {TIFFTAG_IMAGELENGTH, image.height},
                                {TIFFTAG_BITSPERSAMPLE, form.bits},
                                {TIFFTAG_COMPRESSION, form.compression},
                                {TIFFTAG_SAMPLESPERPIXEL, form.channels},
                                {TIFFTAG_PHOTOMETRIC, form.channels == 1 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB},
                                {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG},
                                {TIFFTAG_SAMPLEFORMAT, form.bits == 32 ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT},
                                {form.tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, kBlock}};
  for (const auto& [tag, value] : tags) TIFFSetField(file, tag, value);
  if (form.tiled) TIFFSetField(file, TIFFTAG_TILEWIDTH, kBlock);
}

void save_tiff(const std::vector<Counts>& pages, const fs::path& path, const TiffForm& form = {}) {
  TIFF* file = TIFFOpen(path.string().c_str(), form.mode);
  for (const Counts& image : pages) {
    describe_page(file, image, form);
    const int width = form.tiled ? kBlock : image.width;
    for (int y = 0, index = 0; y < image.height; y += kBlock) {
      for (int x = 0; x < image.width; x += width, ++index) {
        std::string block;
        for (int row = y; row < y + kBlock && (form.tiled || row < image.height); ++row)
          block += packed_row(image, x, row, width, form);
        (form.tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(file, index, block.data(), std::ssize(block));
      }
    }
    TIFFWriteDirectory(file);
  }
  TIFFClose(file);
}

std::string as_text(const Counts& image, const std::string& separator, const std::string& suffix = "",
                    const std::string& end = "\n") {
  std::string text;
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x)
      text.append(x > 0 ? separator : "").append(std::to_string(image.at(x, y))).append(suffix);
    text += end;
  }
  return text;
}

std::string big_endian(const Counts& image, bool by_columns = false) {
  std::string bytes;
  for (int i = 0; i < std::ssize(image.pixels); ++i) {
    const std::uint16_t value = by_columns ? image.at(i / image.height, i % image.height) : image.pixels[i];
    bytes.append({static_cast<char>(value >> 8), static_cast<char>(value)});
  }
  return bytes;
}

std::string npy(const std::string& descr, bool fortran, const std::string& shape, const std::string& data) {
  const std::string header = fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}\n", descr,
                                         fortran ? "True" : "False", shape);
  return std::string("\x93NUMPY\x01\x00", 8) + static_cast<char>(header.size()) + '\0' + header + data;
}

std::string shape_of(const Counts& image) { return fmt::format("{}, {}", image.height, image.width); }

// The key is a path in which % stands for the voltage and @ for the state.
std::map<std::string, Saver> formats_and_names() {
  const auto tiff = [](TiffForm form) {
    return [form](const Counts& image, const fs::path& path) { save_tiff({image}, path, form); };
  };
  const auto bytes = [](auto encode) {
    return [encode](const Counts& image, const fs::path& path) { write_file(path, encode(image)); };
  };
  return {
      {"%Vpp/@.tif", tiff({})},
      {"%,0 VPP/I@.TIFF", tiff({.mode = "wb", .compression = COMPRESSION_LZW})},
      {"Échantillon %p0vpp_@.tif", tiff({.bits = 12})},
      {"Vpp=% @.tif", tiff({.mode = "wb8", .bits = 32, .compression = COMPRESSION_ADOBE_DEFLATE, .tiled = true})},
      {"@_%.00Vpp.tif", tiff({.compression = COMPRESSION_PACKBITS, .channels = 3})},
      {"%Vpp @.png", bytes([](const Counts& image) { return encode_image({image, 1, 16}, ".png"); })},
      {"%Vpp_@.pgm", bytes([](const Counts& image) {
         return fmt::format("P5\n# camera\n{} {}\n4095\n", image.width, image.height) + big_endian(image);
       })},
      {"%Vpp-@.pgm", bytes([](const Counts& image) {
         return fmt::format("P2 {} {} 4095\n", image.width, image.height) + as_text(image, " ");
       })},
      {"%Vpp_@.npy", bytes([](const Counts& image) { return npy(">u2", false, shape_of(image), big_endian(image)); })},
      {"%Vpp-@.npy",
       bytes([](const Counts& image) { return npy(">i2", true, shape_of(image), big_endian(image, true)); })},
      {"%Vpp_@.csv", bytes([](const Counts& image) { return as_text(image, ","); })},
      {"%Vpp-@.csv",
       bytes([](const Counts& image) { return "Camera export\r\n" + as_text(image, ";", ",0", ";\r\n"); })},
      {"%Vpp_@.txt", bytes([](const Counts& image) { return as_text(image, "\t"); })},
      {"%Vpp_@.dat", bytes([](const Counts& image) { return "# counts\n" + as_text(image, "   ", ".0e+00"); })}};
}

Counts clean_frame(const std::string& vpp, std::string_view state) {
  return read_counts(test_data(fmt::format("dual-plate-clean/{}.00Vpp/{}.png", vpp, state)));
}

std::string analyse_with(const Lab& lab, const std::string& folder, const std::string& images) {
  lab.write(
      "e.yaml",
      fmt::format("cell: {{slices: 16}}\nimages: {{dark: 100, center_px: [127.5, 127.5], radius_px: [12, 110], {}}}",
                  images));
  lab.succeed({"analyze", folder, "--config", "e.yaml", "--out", "out", "--no-maps"});
  return text_of(lab / "out/slices.csv");
}

}  // namespace

TEST_CASE("one capture gives the same slices in every lossless format and naming style") {
  const Lab lab;
  const std::string expected = analyse_with(lab, test_data("dual-plate-clean").string(), "");
  for (const auto& [name, save] : formats_and_names()) {
    CAPTURE(name);
    fs::remove_all(lab / "in");
    lab.write("in/notes.txt", "laser at 5 mW");
    for (const char* vpp : {"6", "9", "12"}) {
      for (const std::string_view state : kStateNames) {
        std::string path = name;
        path.replace(path.find('%'), 1, vpp).replace(path.find('@'), 1, state);
        fs::create_directories((lab / "in" / path).parent_path());
        save(clean_frame(vpp, state), lab / "in" / path);
      }
    }
    CHECK(analyse_with(lab, "in", "") == expected);
  }
}

TEST_CASE("a stack's pages are settings or repeats, and none is dropped") {
  const Lab lab;
  std::vector<Counts> pages;
  for (const char* folder : {"single", "repeats", "stack"}) fs::create_directories(lab / folder);
  for (const std::string_view state : kStateNames) {
    Counts high = pages.emplace_back(clean_frame("6", state));
    Counts low = high;
    for (std::size_t i = 0; state == "H" && i < high.pixels.size(); ++i) {
      high.pixels[i] += 40;
      low.pixels[i] -= 40;
    }
    save_tiff({pages.back()}, lab / fmt::format("single/{}.tif", state));
    save_tiff({high, low}, lab / fmt::format("repeats/{}.tif", state));
  }
  save_tiff(pages, lab / "stack/all.tif");
  const std::string expected = analyse_with(lab, "single", "");
  CHECK(analyse_with(lab, "repeats", "") == expected);
  CHECK(analyse_with(lab, "stack", "pages: [H, V, D, A, R, L]") == expected);
  CHECK_THROWS_WITH(analyse_with(lab, "stack", "pages: [H, V, D, R]"), mentions("6 page(s); expected 4"));
  CHECK_THROWS_WITH(analyse_with(lab, "stack", ""), mentions("images.pages"));
}

TEST_CASE("a large frame is read whole, from one strip or from many") {
  const Lab lab;
  Counts image(1201, 1003);
  Random random(8);
  for (std::uint16_t& count : image.pixels) count = random.below(65536);
  save_tiff({image}, lab / "strips.tif");
  write_tiff(lab / "whole.tif", {&image, 1}, "", Durability::kCached);
  for (const char* name : {"strips.tif", "whole.tif"}) CHECK((read_counts(lab / name).pixels == image.pixels));
}

TEST_CASE("8-bit files keep their counts, and colour needs a channel") {
  const Lab lab;
  Counts grey(50, 50);
  for (std::size_t i = 0; i < grey.pixels.size(); ++i) grey.pixels[i] = i * 7 % 200;
  save_tiff({grey}, lab / "a.tif", {.bits = 8});
  for (const char* extension : {".bmp", ".png"})
    lab.write(std::string("a") + extension, encode_image({grey, 1, 8}, extension));
  for (const char* name : {"a.tif", "a.bmp", "a.png"}) CHECK(read_counts(lab / name).pixels == grey.pixels);
  Counts colour(6, 2);
  colour.pixels = {10, 20, 30, 10, 20, 30, 10, 20, 30, 10, 20, 30};
  lab.write("c.png", encode_image({colour, 3, 8}, ".png"));
  CHECK_THROWS_WITH(read_counts(lab / "c.png"), mentions("images.channel"));
  CHECK(read_counts(lab / "c.png", ColourChannel::kRed).at(1, 1) == 10);
  lab.write("a.jpg", encode_image({grey, 1, 8}, ".jpg"));
  CHECK(ImageFile::open(lab / "a.jpg")->findings.size() == 1);
}

TEST_CASE("a truncated or oversized file is refused by name") {
  const Lab lab;
  auto formats = formats_and_names();
  for (const char* extension : {".jpg", ".bmp"}) {
    formats[std::string("a") + extension] = [=](const Counts& image, const fs::path& path) {
      write_file(path, encode_image({image, 1, 8}, extension));
    };
  }
  for (const auto& [name, save] : formats) {
    const fs::path file = lab / ("cut" + fs::path(name).extension().string());
    CAPTURE(name);
    save(clean_frame("6", "H"), file);
    fs::resize_file(file, fs::file_size(file) * 2 / 3);
    CHECK_THROWS_WITH(read_counts(file), mentions("cut."));
  }
  lab.write("big.pgm", "P5 30000 30000 255\n");
  lab.write("big.npy", npy("<f8", false, "99999, 99999", ""));
  lab.write("big.png", std::string("\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\1\0\0\0\1\0\0", 24));
  for (const char* name : {"big.pgm", "big.npy", "big.png"})
    CHECK_THROWS_WITH(read_counts(lab / name), mentions("over the limit"));
  lab.write("error.csv", "#N/A,2,3,4,5\n1,2,3,4,5\n1,2,3,4,5\n");
  CHECK_THROWS_WITH(read_counts(lab / "error.csv"), mentions("line 1"));
  lab.write("grouped.txt", "1,234\t999\n12\t2,000\n");
  CHECK_THROWS_WITH(read_counts(lab / "grouped.txt"), mentions("thousands"));
}

TEST_CASE("saturation is detected at a full scale or at any plain ceiling, and nowhere else") {
  const auto saturation_of = [](int ceiling, int factor) {
    Counts image = clean_frame("6", "H");
    for (std::uint16_t& value : image.pixels) value = std::min<int>(value, ceiling) * factor;
    return inspect_counts(image).saturation.value_or(0);
  };
  CHECK(saturation_of(1023, 1) == 1023);
  CHECK(saturation_of(1023, 64) == 65472);
  CHECK(saturation_of(1500, 1) == 1500);
  CHECK(saturation_of(60000, 1) == 0);
  CHECK(!inspect_counts(Counts(64, 64, 1000)).saturation);
}

TEST_CASE("a small frame that is bright on one side of a sharp edge is not taken for packed pixels") {
  Random random(4);
  for (int trial = 0; trial < 400; ++trial) {
    const int side = 32 + random.below(64);
    const int edge = side / 2 - 4 + random.below(9);
    Image<std::uint16_t> frame(side, side);
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) {
        const double beam = 3000 * std::exp(-(square(x - side / 2.0) + square(y - side / 2.0)) / square(0.5 * side));
        const double light = x < edge ? beam : 0;
        frame.at(x, y) = static_cast<std::uint16_t>(100 + light + std::sqrt(4 + light / 4) * random.normal());
      }
    }
    CAPTURE(side, edge);
    CHECK(!inspect_counts(frame).is_packed);
  }
}

}  // namespace twistbench::testing
