#pragma once

#include <tapline/dsp/simd.hpp>
#include <tapline/graph/engine.hpp>
#include <tapline/units/builtin.hpp>

#include <gmock/gmock.h>

#include <filesystem>

namespace tapline {

void PrintTo(FrameCount frames, std::ostream* out);
void PrintTo(SampleTime time, std::ostream* out);
void PrintTo(const Format& format, std::ostream* out);
void PrintTo(ErrorCode code, std::ostream* out);
void PrintTo(RenderStatus status, std::ostream* out);

} // namespace tapline

namespace tapline::test {

using testing::AllOf;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

using Signal = std::vector<float>;
using Channels = std::vector<Signal>;
using Reference = std::vector<double>;

constexpr SampleRate cd_rate{44100};
constexpr SampleRate studio_rate{48000};
constexpr Format mono{studio_rate, 1};
constexpr Format stereo{studio_rate, 2};

/// The error that a call throws. The test fails if it throws none.
Error error_from(const std::function<void()>& call);
ErrorCode code_from(const std::function<void()>& call);
std::string message_from(const std::function<void()>& call);

Node& add(Engine& engine, const std::string& name, std::string_view type, const Settings& settings = {});
/// Connects each node to the next, and the last to the output.
void chain(Engine& engine, const std::vector<Bus>& buses);
/// Feeds the input node these channels, with silence around them.
void feed(Engine& engine, const Channels& channels, SampleRate rate = studio_rate);

void append(Channels& channels, ConstAudioView audio);
/// Gives blocks of one size until the length is reached.
Engine::BlockSource blocks_of(FrameCount length, FrameCount size);
/// Renders from a started engine.
Channels pull(Engine& engine, FrameCount frames, FrameCount block = 512);
/// Starts the engine in its graph's own format, renders and stops.
Channels render(Engine& engine, FrameCount frames, FrameCount block = 512);
/// One built-in unit's output: alone if there is no input, else fed by it.
Channels render_unit(std::string_view type, const Settings& settings, FrameCount frames,
                     const Channels& input = {});

/// Keeps what a tap delivers.
struct Captured {
    Channels audio;
    std::vector<Timestamp> times;
    std::vector<FrameCount> sizes;

    TapCallback callback();
};

/// Keeps a unit's notices as "frame kind key=value ...", and its MIDI as "frame cable: bytes".
class Heard {
public:
    explicit Heard(Unit& unit);
    Heard(const Heard&) = delete;
    Heard& operator=(const Heard&) = delete;
    ~Heard() { stop(); }

    void stop();

    std::vector<std::string> lines;

private:
    Unit& unit_;
    std::vector<ObserverToken> tokens_;
};

std::vector<std::uint8_t> hex(const std::string& text);
void schedule_midi(Unit& unit, std::int64_t frame, const std::string& bytes, std::uint8_t cable = 0);
/// A Standard MIDI File whose tracks are given in hex.
std::string midi_file_bytes(int format, int division, const std::vector<std::string>& tracks);

Signal random_signal(std::size_t frames, unsigned seed = 1);
/// Returns `function(frame)` for each frame.
Reference tabulate(std::size_t frames, const std::function<double(double)>& function);
Signal to_floats(const Reference& reference);
/// Returns sin(2 pi hz t), computed in long double.
double tone(double hz, double seconds);
/// The largest difference, leaving out `margin` frames at each end. Infinite if the lengths differ.
double max_error(const Signal& actual, const Reference& expected, std::size_t margin = 0);
double decibels(double level);
bool same_bits(const Channels& a, const Channels& b);

/// Runs `body` on each code path that this CPU has.
void on_every_simd_path(const std::function<void()>& body);

/// A folder that is removed with this object.
class TempFolder {
public:
    TempFolder();
    TempFolder(const TempFolder&) = delete;
    TempFolder& operator=(const TempFolder&) = delete;
    ~TempFolder();

    const std::filesystem::path& path() const { return path_; }
    std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

private:
    std::filesystem::path path_;
};

std::string read_bytes(const std::filesystem::path& file);
void write_bytes(const std::filesystem::path& file, std::string_view bytes);
void write_wav(const std::filesystem::path& file, const Channels& channels, SampleRate rate = studio_rate);
Channels read_audio(const std::filesystem::path& file);
/// The folder of public test files that `TAPLINE_CORPUS_DIR` names, or an empty path.
std::filesystem::path corpus();

} // namespace tapline::test
