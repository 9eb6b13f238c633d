#include "src/import/run_capture.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "analysis/average.hpp"
#include "analysis/errors.hpp"
#include "analysis/tomography/analyser.hpp"
#include "src/findings/wording.hpp"
#include "src/limits.hpp"
#include "src/runs/run_folder.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

void add_visit(const VisitRecord& visit, const fs::path& run, PointInfo& point, Capture& capture) {
  const SettleRecord before = point.label.settling.value_or(SettleRecord{});
  point.label = {
      visit.point, visit.voltage, visit.input,
      SettleRecord{std::max(before.seconds, visit.settling.seconds), before.timed_out || visit.settling.timed_out}};
  for (const FrameRecord& frame : visit.frames) {
    point.frames.push_back({{frame.setting, frame.waveplate, frame.polarizer},
                            capture.add_frame({{run / frame.file}}),
                            frame.exposure_s,
                            frame.saturation,
                            capture.add_dark({run / frame.dark})});
    // A run cannot be resumed with another calibration, so all its frames have the same.
    capture.series.analyser.retardance = frame.retardance;
  }
}

// A point's time is the mean of its visits'. If any record has none, no point has.
void add_times(const std::map<int, VisitRecord>& visits, std::map<int, PointInfo>& points) {
  std::map<int, Average> seconds;
  std::optional<double> start;
  for (const auto& [number, visit] : visits) {
    const std::optional<double> time =
        visit.simulated_clock_s ? visit.simulated_clock_s : parse_timestamp(visit.finished);
    if (!time) return;
    start = visit.simulated_clock_s ? 0 : std::min(start.value_or(*time), *time);
    seconds[visit.point].add(*time);
  }
  for (const auto& [number, time] : seconds) points[number].label.hours = (time.mean() - *start) / 3600;
}

void describe_sittings(const RunHeader& header, Origin& origin) {
  for (const Sitting& sitting : header.sittings) {
    origin.provenance.emplace_back(&sitting == header.sittings.data() ? "Started" : "Resumed",
                                   sitting.started + " by " + sitting.program);
    origin.provenance.insert(origin.provenance.end(), sitting.instruments.begin(), sitting.instruments.end());
    if (!sitting.notes.empty()) origin.provenance.emplace_back("Notes", sitting.notes);
    if (sitting.temperature_c)
      origin.provenance.emplace_back("Temperature", fmt::format("{} °C", *sitting.temperature_c));
    if (!sitting.outcome.empty()) origin.provenance.emplace_back("Outcome", sitting.outcome);
  }
}

}  // namespace

Capture read_run(const fs::path& run) {
  const RunHeader header = read_run_header(run);
  Capture capture;
  FrameSeries& series = capture.series;
  series.dark_known = series.exposures_known = true;
  series.analyser.mosaic = header.mosaic;
  Origin& origin = capture.origin;
  origin.simulated = header.simulated;
  origin.provenance.emplace_back("Run", run.string());
  origin.calibration = header.calibration;
  capture.series.analyser_calibrated = header.calibration.has_value();
  origin.provenance.emplace_back("Calibration", header.calibration ? describe(*header.calibration) : "none was used");
  if (!header.simulated_sample.empty()) origin.provenance.emplace_back("Sample", header.simulated_sample);
  origin.simulated_sample = header.simulated_sample;
  origin.stopped = header.why_it_stopped();
  describe_sittings(header, origin);

  std::map<int, PointInfo> points;
  const StoredVisits stored = read_visits(run);
  for (const auto& [file, reason] : stored.damaged)
    series.findings.push_back(Finding::problem("damaged_record", {{"reason", reason}}));
  for (const auto& [number, visit] : stored.visits) {
    add_visit(visit, run, points[visit.point], capture);
    const std::vector<fs::path>& files = stored.files.at(number);
    for (const fs::path& copy : std::span(files).subspan(1))
      origin.notes.push_back(fmt::format("{} is a duplicate record of the visit in {}, and was left out.",
                                         copy.string(), files.front().string()));
  }
  add_times(stored.visits, points);
  std::vector<std::string> unsettled;
  for (auto& [number, point] : points) {
    if (std::ssize(point.frames) != header.frames_per_point) continue;
    if (point.label.settling->timed_out) unsettled.push_back(point.label.describe());
    capture.series.points.push_back(std::move(point));
  }
  if (capture.series.points.empty()) {
    throw InputError(fmt::format("{}: the run has no finished point. {}", run.string(),
                                 join_some(word_all(series.findings, Finding::Severity::kProblem), 3)));
  }
  if (std::ssize(capture.series.points) < header.points) {
    series.findings.push_back(
        Finding::warning("partial_run", {{"finished", series.points.size()}, {"planned", header.points}}));
    if (!origin.stopped.empty()) series.findings.back().values["reason"] = origin.stopped;
  }
  if (!unsettled.empty()) series.findings.push_back(Finding::warning("unsettled", {{"points", unsettled}}));
  return capture;
}

}  // namespace twistbench
