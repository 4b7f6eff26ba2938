#include "units/builtin_unit.hpp"
#include "units/sources/file_stretch.hpp"
#include "units/sources/source_window.hpp"

#include <algorithm>

namespace tapline::units {
namespace {

class File final : public Unit {
public:
    static UnitDescription describe() {
        std::vector<Field> fields = FileStretch::fields();
        fields.insert(fields.end(),
                      {{.name = "start",
                        .kind = FieldKind::time,
                        .help = "The transport position at which the file starts to play",
                        .fallback = "0"},
                       {.name = "loop",
                        .kind = FieldKind::boolean,
                        .help = "Whether to repeat the part that `offset` and `frames` select, without end",
                        .fallback = "false"},
                       layout_field()});
        return {.type = "file",
                .help = "Streams an audio file at the file's own sample rate, following the transport",
                .identity = builtin_identity(component_type::generator, "file", "Audio File"),
                .inputs = {},
                .follows_transport = true,
                .fields = std::move(fields)};
    }

    explicit File(const Settings& settings)
        : Unit(describe(), settings),
          stretch_(settings, open_audio(settings.text("path"))),
          loop_(settings.boolean("loop")),
          stated_start_(settings.time("start")),
          layout_(layout_of(settings)) {}

    std::optional<SampleRate> own_rate() const override { return stretch_.format().rate; }

    bool is_lossy() const override { return stretch_.is_lossy(); }
    std::string warning() const override { return stretch_.warning(); }
    Extent extent() const override {
        return {.end = timeline().time_when_past(last_position(), rate()),
                .excerpt = !loop_ && stretch_.is_excerpt()};
    }

private:
    SampleTime last_position() const { return loop_ ? SampleTime::never() : start_ + stretch_.frames(); }

    void on_configure(BusFormats& formats) override {
        formats.outputs.front() = with_layout(stretch_.format(), layout_);
        start_ = SampleTime{frames_of(stated_start_)};
        stretch_.resolve_times(*this);
    }

    void on_prepare(const RenderSetup& setup) override {
        const bool plays_on = !loop_ && extent().end == setup.excerpt_end;
        window_ = {.start = start_, .end = plays_on ? SampleTime::never() : last_position()};
    }

    bool is_quiet(const RenderContext& context) const noexcept override {
        const Transport now = transport(context);
        return !now.moving || window_.misses(now.position, context.frames());
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        auto [position, audio] = window_.cut(transport(context).position, context.output());
        while (audio.frames() > 0) {
            FrameCount played = position - start_;
            FrameCount frames = audio.frames();
            if (loop_) {
                played = played < 0 ? played : played.count() % stretch_.frames().count();
                frames = std::min(frames, stretch_.frames() - played);
            }
            if (!stretch_.read(played, audio.first(frames))) {
                return fail(stretch_.damage());
            }
            audio = audio.after(frames);
            position += frames;
        }
        return RenderStatus::success;
    }

    FileStretch stretch_;
    bool loop_;
    Duration stated_start_;
    ChannelLayout layout_;
    SampleTime start_;
    SourceWindow window_;
};

} // namespace

void register_file(Registry& registry) {
    registry.add<File>();
}

} // namespace tapline::units
