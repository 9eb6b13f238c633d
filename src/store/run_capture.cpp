#include "src/store/run_capture.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "analysis/tomography/analyser.hpp"
#include "src/limits.hpp"
#include "src/store/run_folder.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

void add_visit(const VisitRecord& visit, const fs::path& run, CapturePoint& point, Capture& capture) {
  const SettleRecord before = point.label.settling.value_or(SettleRecord{});
  point.label = {
      visit.point, visit.voltage, visit.input,
      SettleRecord{std::max(before.seconds, visit.settling.seconds), before.timed_out || visit.settling.timed_out}};
  for (const FrameRecord& frame : visit.frames) {
    point.frames.push_back({.setting = frame.setting,
                            .passed = passed_state(frame.waveplate, frame.polarizer, frame.retardance),
                            .waveplate = frame.waveplate,
                            .retardance = frame.retardance,
                            .files = {run / frame.file},
                            .exposure_s = frame.exposure_s,
                            .saturation = frame.saturation,
                            .dark = capture.add_dark({{run / frame.dark}})});
  }
}

void describe_sittings(const RunHeader& header, Findings& findings) {
  for (const Sitting& sitting : header.sittings) {
    findings.provenance.emplace_back(&sitting == header.sittings.data() ? "Started" : "Resumed",
                                     sitting.started + " by " + sitting.program);
    findings.provenance.insert(findings.provenance.end(), sitting.instruments.begin(), sitting.instruments.end());
    if (!sitting.notes.empty()) findings.provenance.emplace_back("Notes", sitting.notes);
    if (sitting.temperature_c)
      findings.provenance.emplace_back("Temperature", fmt::format("{} °C", *sitting.temperature_c));
    if (!sitting.outcome.empty()) findings.provenance.emplace_back("Outcome", sitting.outcome);
  }
}

}  // namespace

Capture read_run(const fs::path& run) {
  const RunHeader header = read_run_header(run);
  Capture capture;
  capture.dark_known = true;
  capture.mosaic = header.mosaic;
  Findings& findings = capture.findings;
  findings.simulated = header.simulated;
  findings.provenance.emplace_back("Run", run.string());
  describe_sittings(header, findings);

  std::map<int, CapturePoint> points;
  for (const fs::path& file : visit_record_files(run)) {
    try {
      const VisitRecord visit = parse_visit(read_file(file, kMaxRecordBytes), file);
      add_visit(visit, run, points[visit.point], capture);
    } catch (const InputError& error) {
      findings.problems.emplace_back(error.what());
    }
  }
  std::vector<std::string> unsettled;
  for (auto& [number, point] : points) {
    if (std::ssize(point.frames) != header.frames_per_point) continue;
    if (point.label.settling->timed_out) unsettled.push_back(point.label.describe());
    capture.points.push_back(std::move(point));
  }
  if (capture.points.empty()) {
    throw InputError(
        fmt::format("{}: the run has no finished point. {}", run.string(), join_some(findings.problems, 3)));
  }
  if (std::ssize(capture.points) < header.points) {
    findings.warnings.push_back(
        fmt::format("the run is partial: {} of its {} points are finished", capture.points.size(), header.points));
  }
  if (!unsettled.empty()) {
    findings.warnings.push_back("settling timed out, so the polarization was still moving at: " + join_some(unsettled));
  }
  return capture;
}

}  // namespace twistbench
