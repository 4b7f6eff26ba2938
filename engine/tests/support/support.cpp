#include "support/support.hpp"

#include <tapline/io/audio_file.hpp>

#include <cmath>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <numbers>
#include <random>

namespace tapline {

void PrintTo(FrameCount frames, std::ostream* out) {
    *out << frames.count();
}

void PrintTo(SampleTime time, std::ostream* out) {
    *out << time.frame();
}

void PrintTo(const Format& format, std::ostream* out) {
    *out << to_string(format);
}

void PrintTo(ErrorCode code, std::ostream* out) {
    *out << to_string(code);
}

void PrintTo(RenderStatus status, std::ostream* out) {
    *out << to_string(status);
}

} // namespace tapline

namespace tapline::test {

Error error_from(const std::function<void()>& call) {
    try {
        call();
    } catch (const Error& error) {
        return error;
    }
    throw std::logic_error("the call threw no error");
}

ErrorCode code_from(const std::function<void()>& call) {
    return error_from(call).code();
}

std::string message_from(const std::function<void()>& call) {
    return error_from(call).what();
}

Node& add(Engine& engine, const std::string& name, std::string_view type, const Settings& settings) {
    return engine.attach(name, make_unit(type, settings));
}

void chain(Engine& engine, const std::vector<Bus>& buses) {
    for (std::size_t index = 0; index < buses.size(); ++index) {
        engine.connect(*buses[index].node, index + 1 < buses.size() ? buses[index + 1] : engine.output());
    }
}

void feed(Engine& engine, const Channels& channels, SampleRate rate) {
    engine.set_input({rate, channels.size()}, [channels](SampleTime time, AudioView audio) {
        for (std::size_t channel = 0; channel < channels.size(); ++channel) {
            for (FrameCount frame = time.frame(); float& sample : audio.channel(channel)) {
                sample = frame >= 0 && frame < channels[channel].size() ? channels[channel][frame.size()] : 0;
                frame += 1;
            }
        }
        return audio.frames();
    });
}

void append(Channels& channels, ConstAudioView audio) {
    channels.resize(audio.channels());
    for (std::size_t channel = 0; channel < channels.size(); ++channel) {
        channels[channel].insert(channels[channel].end(), audio.channel(channel).begin(),
                                 audio.channel(channel).end());
    }
}

Engine::BlockSource blocks_of(FrameCount length, FrameCount size) {
    return [=]() mutable {
        const FrameCount frames = std::min(length, size);
        length -= frames;
        return frames;
    };
}

Channels pull(Engine& engine, FrameCount frames, FrameCount block) {
    Channels channels;
    AudioBuffer buffer(engine.output().output_format().channels, block);
    for (; frames > 0; frames -= block) {
        const AudioView view = buffer.view().first(std::min(frames, block));
        if (engine.render(view) != RenderStatus::success) {
            throw Error(
                engine.last_render_error().value_or(Error(ErrorCode::unit_failed, "the render stalled")));
        }
        append(channels, view);
    }
    return channels;
}

Channels render(Engine& engine, FrameCount frames, FrameCount block) {
    engine.enable_manual_rendering(engine.format().value_or(engine.natural_format()), block);
    engine.start();
    Channels channels = pull(engine, frames, block);
    engine.stop();
    return channels;
}

Channels render_unit(std::string_view type, const Settings& settings, FrameCount frames,
                     const Channels& input) {
    Engine engine;
    Node& node = add(engine, "unit", type, settings);
    if (!input.empty()) {
        feed(engine, input);
        engine.connect(engine.input(), node);
    }
    chain(engine, {node});
    return render(engine, frames);
}

TapCallback Captured::callback() {
    return [this](ConstAudioView buffer, const Timestamp& time) {
        append(audio, buffer);
        times.push_back(time);
        sizes.push_back(buffer.frames());
    };
}

Heard::Heard(Unit& unit) : unit_(unit) {
    tokens_.push_back(unit.observe_notices([this](const Notice& notice) {
        std::ostringstream line;
        line << notice.at.frame() << ' ' << notice.kind;
        for (const Notice::Detail& detail : notice.details) {
            std::visit([&](const auto& value) { line << ' ' << detail.key << '=' << value; }, detail.value);
        }
        lines.push_back(line.str());
    }));
    tokens_.push_back(unit.observe_midi_output([this](const MidiEvent& event) {
        lines.push_back(std::to_string(event.at.frame()) + " " + std::to_string(event.cable) + ": " +
                        to_hex(event.bytes));
    }));
}

void Heard::stop() {
    for (const ObserverToken token : tokens_) {
        unit_.remove_observer(token);
    }
    tokens_.clear();
}

std::vector<std::uint8_t> hex(const std::string& text) {
    std::vector<std::uint8_t> bytes;
    std::istringstream words(text);
    for (unsigned byte = 0; words >> std::hex >> byte;) {
        bytes.push_back(static_cast<std::uint8_t>(byte));
    }
    return bytes;
}

void schedule_midi(Unit& unit, std::int64_t frame, const std::string& bytes, std::uint8_t cable) {
    const std::vector<std::uint8_t> message = hex(bytes);
    unit.schedule(SampleTime{frame}, action::Midi{.bytes = message, .cable = cable});
}

std::string midi_file_bytes(int format, int division, const std::vector<std::string>& tracks) {
    std::string file = "MThd";
    const auto put = [&](auto value, int bytes) {
        while (bytes-- > 0) {
            file += static_cast<char>(value >> (8 * bytes));
        }
    };
    put(6, 4);
    put(format, 2);
    put(tracks.size(), 2);
    put(division, 2);
    for (const std::string& track : tracks) {
        const std::vector<std::uint8_t> bytes = hex(track);
        file += "MTrk";
        put(bytes.size(), 4);
        file.append(bytes.begin(), bytes.end());
    }
    return file;
}

Signal random_signal(std::size_t frames, unsigned seed) {
    std::mt19937 bits(seed);
    Signal signal(frames);
    for (float& sample : signal) {
        sample = static_cast<float>((static_cast<double>(bits()) * 0x1p-31) - 1);
    }
    return signal;
}

Reference tabulate(std::size_t frames, const std::function<double(double)>& function) {
    Reference values(frames);
    for (double frame = 0; double& value : values) {
        value = function(frame++);
    }
    return values;
}

Signal to_floats(const Reference& reference) {
    Signal signal(reference.size());
    std::ranges::transform(reference, signal.begin(), [](double value) { return static_cast<float>(value); });
    return signal;
}

double tone(double hz, double seconds) {
    return static_cast<double>(std::sin(2 * std::numbers::pi_v<long double> * hz * seconds));
}

double max_error(const Signal& actual, const Reference& expected, std::size_t margin) {
    if (actual.size() != expected.size() || actual.size() <= 2 * margin) {
        return INFINITY;
    }
    double largest = 0;
    for (std::size_t i = margin; i < actual.size() - margin; ++i) {
        largest = std::isfinite(actual[i]) ? std::max(largest, std::abs(actual[i] - expected[i])) : INFINITY;
    }
    return largest;
}

double decibels(double level) {
    return 20 * std::log10(level);
}

bool same_bits(const Channels& a, const Channels& b) {
    return std::ranges::equal(a, b, [](const Signal& x, const Signal& y) {
        return std::ranges::equal(std::as_bytes(std::span{x}), std::as_bytes(std::span{y}));
    });
}

void on_every_simd_path(const std::function<void()>& body) {
    const std::string before{simd_path()};
    for (const std::string& path : simd_paths()) {
        SCOPED_TRACE(path);
        use_simd_path(path);
        body();
    }
    use_simd_path(before);
}

TempFolder::TempFolder() {
    std::string name = (std::filesystem::temp_directory_path() / "tapline-test-XXXXXX").string();
    if (::mkdtemp(name.data()) == nullptr) {
        throw std::runtime_error("cannot make a temporary folder");
    }
    path_ = name;
}

TempFolder::~TempFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::string read_bytes(const std::filesystem::path& file) {
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    return bytes.str();
}

void write_bytes(const std::filesystem::path& file, std::string_view bytes) {
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << bytes;
}

void write_wav(const std::filesystem::path& file, const Channels& channels, SampleRate rate) {
    std::vector<const float*> pointers(channels.size());
    std::ranges::transform(channels, pointers.begin(), [](const Signal& signal) { return signal.data(); });
    std::filesystem::create_directories(file.parent_path());
    AudioFileWriter writer(file, {rate, channels.size()});
    writer.write({pointers.data(), pointers.size(), channels.front().size()});
    writer.close();
}

Channels read_audio(const std::filesystem::path& file) {
    AudioFileReader reader(file);
    AudioBuffer buffer(reader.format().channels, reader.length());
    EXPECT_TRUE(reader.read(SampleTime{0}, buffer.view())) << file;
    Channels channels;
    append(channels, buffer.view());
    return channels;
}

std::filesystem::path corpus() {
    const char* folder = std::getenv("TAPLINE_CORPUS_DIR"); // NOLINT(concurrency-mt-unsafe): only read.
    return folder == nullptr ? "" : folder;
}

} // namespace tapline::test
