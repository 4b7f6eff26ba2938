#include "units/registrations.hpp"
#include "units/source_window.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/io/audio_file.hpp>

#include <fmt/core.h>

namespace tapline::units {
namespace {

class File final : public Unit {
public:
    static UnitDescription describe() {
        return {
            .type = "file",
            .help = "Streams an audio file at its own rate",
            .inputs = {},
            .fields = {
                {.name = "path", .kind = FieldKind::path, .help = "The file", .required = true},
                {.name = "offset",
                 .kind = FieldKind::time,
                 .help = "Where in the file to begin",
                 .fallback = "0"},
                {.name = "frames",
                 .kind = FieldKind::time,
                 .help = "How much to play; all the rest, unless set"},
                {.name = "start", .kind = FieldKind::time, .help = "When to begin playing", .fallback = "0"},
                {.name = "loop",
                 .kind = FieldKind::boolean,
                 .help = "Repeat that stretch without end",
                 .fallback = "false"}}};
    }

    explicit File(const Settings& settings)
        : Unit(describe(), settings),
          reader_(settings.text("path")),
          loop_(settings.boolean("loop")),
          start_(settings.time("start").frames(reader_.format().rate)),
          offset_(settings.time("offset").frames(reader_.format().rate)),
          frames_(available()),
          damaged_(fmt::format("'{}' is damaged or cut short; restore the file", settings.text("path"))) {
        if (reader_.length() == 0) {
            throw Error(ErrorCode::file_unreadable,
                        fmt::format("'{}' holds no audio; restore the file", settings.text("path")), "path");
        }
        if (available() < 1) {
            throw Error(ErrorCode::invalid_value,
                        fmt::format("'offset' is past the end of the file, which has {}; make it smaller",
                                    counted(reader_.length(), "frame")),
                        "offset");
        }
        if (const std::optional<Duration> frames = settings.optional_time("frames")) {
            frames_ = frames->frames(reader_.format().rate);
        }
        if (frames_ < 1 || frames_ > available()) {
            throw Error(
                ErrorCode::invalid_value,
                fmt::format("'frames' is {}, but the file has {} from 'offset' on; make it 1 to that many",
                            frames_.count(), available().count()),
                "frames");
        }
    }

    std::optional<SampleRate> own_rate() const override { return reader_.format().rate; }

    Extent extent() const override {
        return loop_ ? Extent{.end = SampleTime::never()}
                     : Extent{.end = start_ + frames_, .excerpt = frames_ < available()};
    }

private:
    FrameCount available() const { return SampleTime{reader_.length()} - offset_; }

    void on_configure(BusFormats& formats) override { formats.outputs.front() = reader_.format(); }

    void on_prepare(const RenderSetup& setup) override {
        const SampleTime end = File::extent().end;
        window_ = {.start = start_, .end = end == setup.excerpt_end ? SampleTime::never() : end};
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        auto [time, audio] = window_.cut(context);
        while (audio.frames() > 0) {
            FrameCount played = time - start_;
            FrameCount frames = audio.frames();
            if (loop_) {
                played = played < 0 ? played : played.count() % frames_.count();
                frames = std::min(frames, frames_ - played);
            }
            if (!reader_.read(offset_ + played, audio.first(frames))) {
                return fail(damaged_);
            }
            audio = audio.after(frames);
            time += frames;
        }
        return RenderStatus::success;
    }

    AudioFileReader reader_;
    bool loop_;
    SampleTime start_;
    SampleTime offset_;
    FrameCount frames_;
    SourceWindow window_;
    std::string damaged_;
};

} // namespace

void register_file(Registry& registry) {
    registry.add<File>();
}

} // namespace tapline::units
