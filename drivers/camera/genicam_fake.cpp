// Aravis's in-process fake camera, with our pictures and some features that real cameras have.
#include <array>
#include <cstring>
#include <mutex>

#include "drivers/camera/aravis.hpp"
#include "drivers/stop.hpp"

namespace twistbench {
namespace {

// Unused addresses of the fake's memory.
constexpr std::array<std::pair<const char*, guint32>, 4> kAddedRegisters{
    {{"Gamma", 0x400}, {"GammaEnabled", 0x404}, {"LUTEnable", 0x408}, {"ReverseX", 0x40C}}};
// GainAuto's entries count from 1.
constexpr guint32 kGainAutoOff = 1;
constexpr guint32 kGainAutoContinuous = 3;

struct FakeState {
  aravis::Owned<ArvFakeCamera> sensor;
  FakeCameraSource source;
  DriverContext context;
  std::mutex mutex;

  FakeFeatures features() const {
    const auto read = [&](guint32 address) {
      guint32 value = 0;
      arv_fake_camera_read_register(sensor.get(), address, &value);
      return static_cast<int>(value);
    };
    FakeFeatures values{{"GainAuto", read(ARV_FAKE_CAMERA_REGISTER_GAIN_MODE) != kGainAutoOff},
                        {"TriggerMode", read(ARV_FAKE_CAMERA_REGISTER_TRIGGER_MODE)}};
    for (const auto& [name, address] : kAddedRegisters) values[name] = read(address);
    return values;
  }
};

void add_features(ArvDevice* device, FakeState& fake) {
  ArvGc* genicam = arv_device_get_genicam(device);
  FakeFeatures& left_as = fake.source.left_as;
  left_as.try_emplace("Gamma", 1000);
  for (const auto& [name, address] : kAddedRegisters) {
    const std::string storage = fmt::format(
        R"(<IntReg Name="{}Register"><Address>{}</Address><Length>4</Length><AccessMode>RW</AccessMode><pPort>Device</pPort>)"
        "<Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>BigEndian</Endianess></IntReg>",
        name, address);
    const std::string feature =
        std::string_view(name) == "Gamma"
            ? R"(<Converter Name="Gamma"><FormulaTo>FROM * 1000</FormulaTo><FormulaFrom>TO / 1000</FormulaFrom><pValue>GammaRegister</pValue></Converter>)"
            : fmt::format(
                  R"(<Boolean Name="{0}"><pValue>{0}Register</pValue><OnValue>1</OnValue><OffValue>0</OffValue></Boolean>)",
                  name);
    arv_gc_set_default_node_data(genicam, name, storage.c_str(), feature.c_str(), nullptr);
    arv_fake_camera_write_register(fake.sensor.get(), address, left_as[name]);
  }
  arv_fake_camera_write_register(fake.sensor.get(), ARV_FAKE_CAMERA_REGISTER_GAIN_MODE,
                                 left_as["GainAuto"] != 0 ? kGainAutoContinuous : kGainAutoOff);
}

void fill_buffer(ArvBuffer* buffer, void* user_data, guint32 exposure_us, guint32 /*gain*/, ArvPixelFormat /*format*/) {
  const Unstoppable inside_c_callback;
  auto& fake = *static_cast<FakeState*>(user_data);
  const std::scoped_lock lock(fake.mutex);
  std::vector<std::uint16_t> counts;
  const FrameFate fate = fake.source.draw(exposure_us * 1e-6, fake.features(), counts);
  // The fake has no way to lose a frame but to miss the driver's deadline.
  if (fate == FrameFate::kDropped) RealClock().sleep(exposure_us * 1e-6 + fake.context.timeout_s + 0.05);
  arv_buffer_set_system_timestamp(buffer, fate == FrameFate::kFresh ? aravis::wall_clock_ns() : 1);
  // The buffer reports a size of 0 here, but was allocated for the region that open_fake_genicam set.
  std::memcpy(const_cast<void*>(arv_buffer_get_data(buffer, nullptr)), counts.data(), counts.size() * 2);
}

}  // namespace

std::unique_ptr<Camera> open_fake_genicam(FakeCameraSource source, bool is_mosaic, DriverContext context) {
  using aravis::checked;
  const aravis::Owned<ArvDevice> device(checked("opening", arv_fake_device_new, "1"));
  aravis::Owned<ArvCamera> camera(checked("opening", arv_camera_new_with_device, device.get()));
  checked("setting the region", arv_camera_set_region, camera.get(), 0, 0, source.width, source.height);
  const std::shared_ptr<FakeState> fake(new FakeState, [](FakeState* state) {
    const std::unique_ptr<FakeState> last_use(state);
    if (state->source.on_close) state->source.on_close(state->features());
  });
  ArvFakeCamera* sensor = arv_fake_device_get_fake_camera(ARV_FAKE_DEVICE(device.get()));
  fake->sensor.reset(g_object_ref(sensor));
  fake->source = std::move(source);
  fake->context = context;
  add_features(device.get(), *fake);
  arv_fake_camera_set_fill_pattern(sensor, fill_buffer, fake.get());
  // The fake ignores software triggers and fills queued buffers at this rate.
  arv_fake_camera_set_trigger_frequency(sensor, 2000);
  return aravis::drive(std::move(camera), {"Mono16", is_mosaic}, std::move(context), fake);
}

}  // namespace twistbench
