#pragma once

#include <tapline/device/probe.hpp>

#include <filesystem>
#include <functional>
#include <memory>

namespace tapline {

struct Fault {
    enum class Kind : std::uint8_t {
        /// The device runs on for `length` without a callback.
        xrun,
        /// One callback takes `length` longer than its period. Its output is lost, and so is each whole
        /// period that it outlasts.
        overrun,
        /// To `value` hertz, or `value` channels each way.
        sample_rate,
        channels,
        /// For `length`; for good, if that is 0.
        disconnect,
        /// The first `value` starts fail.
        fail_start,
    };

    Kind kind = Kind::xrun;
    /// How much audio has been asked for by then, so gaps do not count. Frames count at the first rate.
    Duration at;
    /// Frames count at the rate of the moment.
    Duration length;
    std::int64_t value = 0;
};

/// Frames count at the device's rate.
struct SimulatorSetup {
    /// As requested, unless set.
    std::optional<SampleRate> rate;
    std::optional<std::size_t> channels;
    SampleFormat samples = SampleFormat::float32;
    Duration period{512};
    /// If set, each cycle's size is drawn from here to `period`.
    std::optional<Duration> shortest_period;
    Duration output_latency;
    Duration input_latency;
    /// Of the first cycle. It may be negative.
    SampleTime start_time;
    /// The device's clock runs this much fast against host time.
    double drift_ppm = 0;
    /// Each callback but the first comes up to this much early or late.
    std::chrono::nanoseconds jitter{0};
    std::uint64_t seed = 0;

    /// The input hears the output after `period + output_latency + input_latency`.
    bool loopback = false;
    /// And this file, from the start of the device's time and `input_latency` late.
    std::filesystem::path input_file;
    /// For all that it hears; then the peak of the uniform noise that is added.
    double input_gain = 1;
    double input_noise = 0;

    std::vector<Fault> faults;
    /// Callbacks to play back in place of the period, the drift and the jitter; and again after the last.
    std::vector<CallbackTiming> replay;
};

/// "usb", "bluetooth" and "phone". Their figures are illustrative, and measured from no product.
std::vector<std::string> simulator_profiles();
/// Throws `invalid_value`, with the nearest name.
SimulatorSetup simulator_profile(std::string_view name);

/// A full-duplex device on a virtual clock. It does nothing until it is stepped, and calls its client on the
/// stepping thread. The same setup always gives the same cycles.
class Simulator final : public Device {
public:
    /// Gets all that the device plays, in its format of the moment, with silence for each gap.
    using Listener = std::function<void(const Timestamp&, ConstAudioView, SampleRate)>;

    explicit Simulator(SimulatorSetup setup);
    ~Simulator() override;

    /// Throws `invalid_value` for a setup that cannot be, and `file_unreadable`.
    void open(const DeviceRequest& request) override;
    DeviceFormat format() const override;
    void start(DeviceClient& client) override;
    void stop() noexcept override;
    /// Steps. Throws `device_failed` if the device is not running.
    void wait() override;
    std::chrono::nanoseconds now() const noexcept override;
    double drift_ppm() const noexcept override;

    /// Runs the faults that are due, then one cycle, which ends early at the next fault or after `most`
    /// frames. False if the device is stopped or lost.
    bool step(FrameCount most = 1 << 20);
    /// Steps until this much more audio has been asked for.
    void advance(Duration time);
    /// From inside a callback: it has taken this much longer. Past its period, that is an overrun.
    void spend(std::chrono::nanoseconds time) noexcept;

    void listen(Listener listener);
    /// The input of this simulator as a device, so that a capture stream can record while an engine plays.
    /// Open this one first.
    Device& input_side();

private:
    class Machine;
    std::unique_ptr<Machine> machine_;
};

} // namespace tapline
