#include "program/run_program.hpp"

#include "alsa/sound_devices.hpp"
#include "clock/supervisor.hpp"

#include <tapline/io/scratch_folder.hpp>

#include <fmt/format.h>

#include <cstdlib>
#include <future>

namespace tapline::programs {
namespace {

platform::File scratch_file(const std::filesystem::path& path) {
    std::error_code error;
    platform::File file = platform::File::open(path, platform::File::Access::append, error);
    if (error) {
        throw Error(ErrorCode::file_unwritable,
                    fmt::format("cannot write '{}': {}; set TMPDIR to another folder", path.string(),
                                error.message()));
    }
    return file;
}

std::string end_of(const platform::File& file) {
    const std::uint64_t size = file.size();
    std::string text(std::min<std::uint64_t>(size, 65536), '\0');
    std::error_code ignored;
    text.resize(file.read_at(size - text.size(), std::as_writable_bytes(std::span{text}), ignored));
    return text;
}

std::vector<std::string> environment_of(const ProgramSetup& setup, const platform::File& alsa_file) {
    std::map<std::string, std::string> values = setup.variables;
    // No server can be reached in any case. These keep libraries from starting one of their own.
    values.insert(
        {{"ALSA_CONFIG_PATH", fmt::format("/proc/{}/fd/{}", platform::process_id(), alsa_file.descriptor())},
         {"DBUS_SESSION_BUS_ADDRESS", "disabled:"},
         {"JACK_NO_START_SERVER", "1"},
         {"PULSE_SERVER", "unix:/run/pulse/native"},
         {"SDL_AUDIODRIVER", "alsa"},
         // The leak checker works by tracing the program, which only one tracer can do.
         {"LSAN_OPTIONS", "detect_leaks=0"}});
    // A sanitizer's usual status of 1 would pass for an orderly end.
    for (const char* name : {"ASAN_OPTIONS", "MSAN_OPTIONS", "TSAN_OPTIONS", "UBSAN_OPTIONS"}) {
        const char* inherited = std::getenv(name); // NOLINT(concurrency-mt-unsafe): nothing here sets one.
        std::string& options = values.try_emplace(name, inherited == nullptr ? "" : inherited).first->second;
        options.insert(0, "abort_on_error=1:");
    }
    std::vector<std::string> variables;
    variables.reserve(values.size());
    for (const auto& [name, value] : values) {
        variables.push_back(fmt::format("{}={}", name, value));
    }
    return variables;
}

} // namespace

ProgramRun run_program(const ProgramSetup& setup, const Simulator::Listener& listener) {
    const ScratchFolder scratch;
    // The library would split a path in the temporary folder at a space or a colon.
    const platform::File alsa_file = platform::File::in_memory("alsa.conf");
    if (const std::error_code error = alsa_file.write(alsa_configuration())) {
        throw Error(ErrorCode::file_unwritable, "cannot write ALSA's configuration: " + error.message());
    }
    const platform::File output = scratch_file(scratch.path() / "output");
    const platform::File errors = scratch_file(scratch.path() / "errors");
    const platform::Launch launch{.argv = setup.argv,
                                  .folder = setup.folder,
                                  .variables = environment_of(setup, alsa_file),
                                  .output = &output,
                                  .errors = &errors,
                                  .fixed_addresses = !setup.has_other_luck};
    const Supervision supervision{.seed = setup.card.simulator.seed + (setup.has_other_luck ? 271'828 : 0),
                                  .patience = setup.patience,
                                  .timeout = setup.timeout};
    VirtualTime time(supervision.seed);
    Card card(setup.card, time, listener);
    SoundDevices devices(card);
    // A new thread has no other children, and the system kills the program if that thread dies.
    ProgramEnd end =
        std::async(std::launch::async, [&] { return supervise(launch, supervision, time, devices); }).get();
    const bool has_ended = end.has_ended();
    return {.end = std::move(end),
            .card = card.finish(has_ended),
            .output = end_of(output),
            .errors = end_of(errors)};
}

Timestamp card_timestamp(const SimulatorSetup& setup, SampleRate rate, SampleTime frame) {
    return {frame + setup.start_time.frame(), in_host_time(elapsed_at(frame, rate), setup.drift_ppm)};
}

} // namespace tapline::programs
