#include "src/images/codec_module.hpp"

#include <opencv2/core.hpp>
#include <opencv2/imgcodecs.hpp>

namespace {

// OpenCV keeps blue first.
void swap_red_and_blue(cv::Mat& samples) {
  const int channels = samples.channels();
  auto* values = samples.ptr<std::uint16_t>();
  for (std::size_t i = 0; channels >= 3 && i < samples.total(); ++i)
    std::swap(values[i * channels], values[i * channels + 2]);
}

}  // namespace

bool twistbench_decode(std::string_view bytes, twistbench::CodecImage& image) {
  try {
    const cv::Mat decoded =
        cv::imdecode(cv::_InputArray(reinterpret_cast<const uchar*>(bytes.data()), static_cast<int>(bytes.size())),
                     cv::IMREAD_UNCHANGED);
    if (decoded.empty() || (decoded.depth() != CV_8U && decoded.depth() != CV_16U)) return false;
    image.channels = decoded.channels();
    image.bits = decoded.depth() == CV_8U ? 8 : 16;
    image.samples.reshape(decoded.cols * image.channels, decoded.rows);
    cv::Mat samples(decoded.rows, decoded.cols, CV_16UC(image.channels), image.samples.pixels.data());
    decoded.convertTo(samples, CV_16U);
    swap_red_and_blue(samples);
    return true;
  } catch (const cv::Exception&) {
    return false;
  }
}

bool twistbench_encode(const twistbench::CodecImage& image, const char* extension, std::string& bytes) {
  try {
    cv::Mat samples = cv::Mat(image.samples.pixels, true).reshape(image.channels, image.samples.height);
    swap_red_and_blue(samples);
    samples.convertTo(samples, image.bits == 8 ? CV_8U : CV_16U);
    std::vector<uchar> encoded;
    if (!cv::imencode(extension, samples, encoded)) return false;
    bytes.assign(encoded.begin(), encoded.end());
    return true;
  } catch (const cv::Exception&) {
    return false;
  }
}
