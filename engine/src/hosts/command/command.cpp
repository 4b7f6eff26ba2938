#include "hosts/command/command.hpp"

#include "dsp/stable_math.hpp"
#include "platform/process.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/io/audio_file.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace tapline {
namespace {

/// Writes its input to a file during the preflight, runs the program, and then plays the program's file.
class Command final : public Unit {
public:
    static UnitDescription describe() {
        return {
            .type = std::string{command_type},
            .help = "Runs an external program once on the node's whole input. The program reads one WAV file "
                    "and writes another",
            .offline = true,
            .fields = {
                {.name = "argv",
                 .kind = FieldKind::texts,
                 .help = "The program and its arguments, which are not passed through a shell. `{in}` and "
                         "`{out}` are replaced by the paths of the input and output files, which are float "
                         "WAV files",
                 .required = true},
                {.name = "folder",
                 .kind = FieldKind::path,
                 .help = "The working directory of the program",
                 .fallback = ".",
                 .is_code = true},
                {.name = "sample_rate",
                 .kind = FieldKind::rate,
                 .help = "The sample rate of the file that the program writes. The default is the input's "
                         "sample rate"},
                {.name = "channels",
                 .kind = FieldKind::integer,
                 .help = "The channel count of the file that the program writes. The default is the input's "
                         "channel count",
                 .range = {.minimum = 1, .maximum = max_channels}},
                {.name = "tail",
                 .kind = FieldKind::time,
                 .help = "How much longer than the input the program's output may be",
                 .fallback = "0"},
                {.name = "length",
                 .kind = FieldKind::choice,
                 .help = "The length of the node's output. With `input`, it is the length of the input plus "
                         "`tail`. With `written`, it is the length of the file that the program wrote",
                 .fallback = "input",
                 .choices = {"input", "written"}}}};
    }

    explicit Command(const Settings& settings)
        : Unit(described_for(settings), settings), settings_(settings) {
        if (std::error_code error; !std::filesystem::is_directory(settings.text("folder"), error)) {
            throw Error(ErrorCode::file_unreadable,
                        fmt::format("'{}' is not a folder; correct the path", settings.text("folder")),
                        "folder");
        }
        const auto names_output = [](const std::string& word) {
            return word.find("{out}") != std::string::npos;
        };
        if (std::ranges::none_of(settings.texts("argv"), names_output)) {
            throw Error(ErrorCode::invalid_value,
                        R"('argv' does not say where to write; put "{out}" in it, with the quotes)", "argv");
        }
        if (settings.text("length") == "written") {
            declare_own_length();
        }
        if (has_own_length() && settings.time("tail").numerator() != 0) {
            throw Error(ErrorCode::invalid_value,
                        "with `length: written`, the program's file decides the length; remove 'tail'",
                        "tail");
        }
    }

    std::optional<SampleRate> own_rate() const override { return settings_.optional_rate("sample_rate"); }
    FrameCount tail() const override { return frames_of(settings_.time("tail")); }
    Extent extent() const override { return {.end = SampleTime{has_own_length() ? length_ : 0}}; }
    std::optional<Priming> priming() const override {
        return own_rate() ? std::optional{Priming{}} : std::nullopt;
    }

private:
    static UnitDescription described_for(const Settings& settings) {
        UnitDescription description = describe();
        description.converts_rate = settings.has("sample_rate");
        return description;
    }

    std::filesystem::path file(std::string_view name) const {
        return scratch_->path() / fmt::format("{}.wav", name);
    }
    FrameCount at_own_rate(SampleTime input) const {
        return rescale(input, formats().inputs.front().rate, rate(), Rounding::up).frame();
    }

    void on_configure(BusFormats& formats) override {
        if (settings_.has("channels")) {
            formats.outputs.front() = {rate(), static_cast<std::size_t>(settings_.integer("channels"))};
        }
    }

    void on_prepare(const RenderSetup& setup) override {
        setup_ = setup;
        written_ = SampleTime{0};
        input_hash_ = 0;
        if (!scratch_) {
            scratch_.emplace();
        }
        input_.emplace(file("in"), formats().inputs.front(),
                       std::min(setup.input_end, setup.offline_end).frame());
    }

    void on_release() noexcept override {
        input_.reset();
        output_.reset();
        if (!unplayed_for_) {
            scratch_.reset();
        }
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        if (!is_preflight()) {
            unplayed_for_ = is_rehearsal() ? unplayed_for_ : std::nullopt;
            if (context.time() <= SampleTime{0} && context.time() + context.frames() > SampleTime{0}) {
                notify(SampleTime{0}, "command_output", {{"frames", length_.count()}});
            }
            return output_->read(context.time(), context.output())
                       ? RenderStatus::success
                       : fail("the program's output is cut short");
        }
        silence(context.output());
        try {
            const SampleTime end = std::min(context.input_time() + context.input_frames(), setup_.input_end);
            if (end > written_) {
                take_input(context.input().slice(written_ - context.input_time(), end - written_));
            }
            if (context.time() + context.frames() >= setup_.offline_end) {
                input_->close();
                if (std::exchange(unplayed_for_, {}) != input_hash_) {
                    run();
                }
                open_output();
                unplayed_for_ = has_own_length() ? std::optional{input_hash_} : std::nullopt;
            }
        } catch (const Error& error) {
            return fail(failure_ = error.what(), error.code());
        }
        return RenderStatus::success;
    }

    void take_input(ConstAudioView audio) {
        input_->write(audio);
        written_ += audio.frames();
        if (!has_own_length()) {
            return;
        }
        for (std::size_t frame = 0; frame < audio.frames().size(); ++frame) {
            for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
                input_hash_ = dsp::random_bits(input_hash_,
                                               std::bit_cast<std::uint32_t>(audio.channel(channel)[frame]));
            }
        }
    }

    void run() const {
        std::error_code ignored;
        std::filesystem::remove(file("out"), ignored);
        platform::Launch program{.argv = settings_.texts("argv"), .folder = settings_.text("folder")};
        program.argv = platform::fill_in(program.argv, "{in}", file("in").string());
        program.argv = platform::fill_in(program.argv, "{out}", file("out").string());
        if (const platform::Ending ending =
                platform::Process(program, "install it, or correct 'argv'").wait();
            !ending.succeeded()) {
            throw Error(ErrorCode::unit_failed,
                        fmt::format("'{}' {}", program.argv.front(), ending.description()));
        }
    }

    void open_output() {
        const auto wrong = [&](const std::string& what) {
            return Error(ErrorCode::unit_failed,
                         fmt::format("'{}' {}", settings_.texts("argv").front(), what));
        };
        try {
            output_.emplace(file("out"));
        } catch (const Error&) {
            throw wrong("wrote no whole audio file to {out}");
        }
        const Format written = output_->format();
        if (const Format& wanted = formats().outputs.front();
            written.rate != wanted.rate || written.channels != wanted.channels) {
            throw wrong(fmt::format("wrote {}, not {}; state that in the node's 'sample_rate' and 'channels'",
                                    to_string(written), to_string(wanted)));
        }
        length_ = output_->length();
        if (const FrameCount more = length_ - at_own_rate(written_); more > tail() && !has_own_length()) {
            throw wrong(
                fmt::format("wrote {} more than its input; give the node `tail: {}`, or `length: written`",
                            counted(more, "frame"), more.count()));
        }
        if (length_ == 0) {
            throw wrong("wrote a file with no frames");
        }
    }

    Settings settings_;
    RenderSetup setup_;
    std::optional<ScratchFolder> scratch_;
    std::optional<AudioFileWriter> input_;
    std::optional<AudioFileReader> output_;
    SampleTime written_;
    FrameCount length_;
    std::uint64_t input_hash_ = 0;
    /// The hash of the input whose output has not been played yet. A host that starts the engine once only to
    /// learn the length then does not make the program run twice.
    std::optional<std::uint64_t> unplayed_for_;
    std::string failure_;
};

} // namespace

void add_command(Registry& registry) {
    registry.add<Command>();
}

} // namespace tapline
